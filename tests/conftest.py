import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import lcpcop as lc

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LCPCOP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def load():
    def load_or_skip(name):
        try:
            return lc.datasets.load(name)
        except lc.datasets.DataUnavailableError as error:
            pytest.skip(f"needs market data: {str(error).splitlines()[0]}")

    return load_or_skip


@pytest.fixture
def prices():
    table = lc.datasets.load("eustocks").iloc[:330]
    return table.set_axis(pd.bdate_range("2001-01-01", periods=len(table)))


@pytest.fixture
def jump():
    """Dated pseudo-observations whose Clayton parameter jumps 60 rows before the end."""
    u = np.vstack([lc.Clayton(0.3, 6).rvs(240, rng=1), lc.Clayton(1.5, 6).rvs(60, rng=2)])
    return pd.DataFrame(u, pd.bdate_range("2001-01-01", periods=300), list("ABCDEF"))
