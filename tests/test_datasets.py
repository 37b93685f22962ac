import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

import lcpcop as lc
from lcpcop.datasets import DataUnavailableError, sources

CONTENT = b"1.0 2.0\n1.5 2.5\n"


@pytest.mark.parametrize(
    ("name", "columns", "first", "last", "rows"),
    [
        ("dax_group1", 6, "2000-01-03", "2004-12-30", 1270),
        ("dax_group2", 6, "2000-01-03", "2004-12-30", 1270),
        ("dax_hac", 4, "1998-11-13", "2007-10-18", 2330),
        ("dax_1997_2007", 20, "1996-12-18", "2007-10-18", None),
        ("dax_2004_2014", 20, "2004-05-07", "2014-05-07", None),
        ("ftse_2004_2014", 20, "2004-05-07", "2014-05-07", None),
        ("dax_dow", 2, "1997-01-02", "2004-12-30", None),
        ("fx", 2, "0", "3719", 3720),
        ("dax_dow_misaligned", 2, "0", "2022", 2023),
        ("eustocks", 4, "0", "1859", 1860),
    ],
)
def test_shapes_and_dates(load, name, columns, first, last, rows):
    prices = load(name)
    returns = lc.log_returns(prices)  # also checks order, gaps and signs
    assert prices.shape == (rows or len(prices), columns)
    assert [str(day)[:10] for day in prices.index[[0, -1]]] == [first, last]
    if rows is None:
        assert (returns != 0).any(axis=1).all()


def test_world_indices_keep_each_markets_own_days(load):
    indices = load("world_indices")
    starts = indices.apply(lambda column: str(column.first_valid_index().date()))
    assert starts["Argentina"] == "1996-10-08"
    assert starts[["US", "Brazil", "Mexico", "UK"]].str[:4].tolist() == ["1994"] * 3 + ["1998"]
    assert np.isnan(indices.loc["2001-09-12", "US"]) and indices.loc["2001-09-12", "UK"] > 0


@pytest.fixture
def served(tmp_path, cache, monkeypatch):
    """A made-up file on a loopback server, pinned in place of the exchange rates."""
    file = tmp_path / "site" / "rates"
    file.parent.mkdir()
    file.write_bytes(CONTENT)
    handler = partial(SimpleHTTPRequestHandler, directory=file.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        pin = hashlib.sha256(CONTENT).hexdigest(), f"http://127.0.0.1:{server.server_port}/rates"
        monkeypatch.setattr(sources, "FILES", {"fx_dem_gbp_usd.dat": pin})
        monkeypatch.delenv("LCPCOP_DATA", raising=False)
        monkeypatch.delenv("LCPCOP_OFFLINE", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield file
        server.shutdown()


def test_a_download_is_cached_and_repaired(served, cache, monkeypatch):
    assert lc.datasets.load("fx").to_numpy().tolist() == [[1, 2], [1.5, 2.5]]
    (cache / "data" / "fx_dem_gbp_usd.dat").write_text("damaged")
    assert len(lc.datasets.load("fx")) == 2
    served.unlink()
    monkeypatch.setenv("LCPCOP_OFFLINE", "1")
    assert len(lc.datasets.load("fx")) == 2


def test_a_wrong_or_failed_download_leaves_nothing(served, cache):
    served.write_bytes(b"9 9\n")
    with pytest.raises(DataUnavailableError, match="another checksum"):
        lc.datasets.load("fx")
    served.unlink()
    with pytest.raises(DataUnavailableError, match="download failed"):
        lc.datasets.load("fx")
    assert not list((cache / "data").iterdir())


def test_offline_says_which_file_to_put_where(served, cache, monkeypatch):
    monkeypatch.setenv("LCPCOP_OFFLINE", "1")
    with pytest.raises(DataUnavailableError, match="LCPCOP_OFFLINE") as error:
        lc.datasets.load("fx")
    assert str(cache / "data" / "fx_dem_gbp_usd.dat") in str(error.value)
    assert "/rates" in str(error.value)


def test_a_local_folder_is_checked_and_never_written(served, tmp_path, monkeypatch):
    monkeypatch.setenv("LCPCOP_DATA", str(tmp_path))
    file = tmp_path / "fx_dem_gbp_usd.dat"
    with pytest.raises(DataUnavailableError, match="is missing"):
        lc.datasets.load("fx")
    file.write_text("3 4\n")
    with pytest.raises(DataUnavailableError, match="pinned checksum"):
        lc.datasets.load("fx")
    assert file.read_text() == "3 4\n"
    file.write_bytes(CONTENT)
    assert len(lc.datasets.load("fx")) == 2
