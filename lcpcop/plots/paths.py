"""Figures of estimated paths."""

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from .._core.checks import row_label
from ..estimators.lcp_path import DayTest
from ..estimators.path import CopulaPath
from .style import BLACK, BLUE, VERMILION, model_colours, plain, styled, time_axis


@styled
def plot_path(path: CopulaPath) -> Figure:
    """The estimate above the length of its interval."""
    figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 4.4), height_ratios=(2, 1))
    days, day_label = time_axis(path.theta.index)
    colour = model_colours([path.method])[path.method]
    top.plot(days, path.theta, color=colour, linewidth=1)
    title = f"{path.method} estimate, {plain(path.family.name)} copula of {path.dim} variables"
    top.set(ylabel=r"Estimate $\hat\theta_t$", title=title)
    bottom.fill_between(days, path.length, step="mid", color=colour, alpha=0.5, linewidth=0)
    bottom.set(xlabel=day_label, ylabel="Rows used", ylim=(0, None))
    return figure


@styled
def plot_day_test(test: DayTest) -> Figure:
    """The statistic of each split, with each step's critical value as a bar above it."""
    figure, axes = plt.subplots()
    for k, step in test.splits.groupby("k"):
        rows, bar = step["recent_rows"], step["critical_value"]
        rejected = (step["statistic"] > bar).any()
        axes.plot(rows, step["statistic"], ".-", color=VERMILION if rejected else BLUE)
        axes.plot(
            rows, bar, color=BLACK, label="Critical value" if k == test.splits["k"].min() else None
        )
        axes.annotate(f"$z_{{{k}}}$", (rows.mean(), bar.iloc[0]), ha="center", va="bottom")
    axes.axvline(test.length, color=BLUE, linestyle=":", label=f"Selected: {test.length} rows")
    axes.margins(y=0.1)
    axes.set(
        xlabel="Rows in the recent part",
        ylabel="Log-likelihood ratio",
        title=f"The tests on day {plain(row_label(test.day))}",
    )
    figure.legend(loc="outside upper right", ncols=2)
    return figure
