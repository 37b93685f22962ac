"""Families by name."""

from typing import Any

import numpy as np

from .._core import checks
from .archimedean.amh import AMHFamily
from .archimedean.base import ArchimedeanFamily
from .archimedean.clayton import ClaytonFamily
from .archimedean.frank import Frank
from .archimedean.gumbel import Gumbel
from .archimedean.joe import Joe
from .elliptical.families import CommonCorrelation, FreeDegreesOfFreedom, FullCorrelation
from .family import Family
from .hierarchical.family import HACFamily
from .survival import SurvivalFamily

_ARCHIMEDEAN = [
    ClaytonFamily(),
    ArchimedeanFamily(Gumbel),
    ArchimedeanFamily(Frank),
    AMHFamily(),
    ArchimedeanFamily(Joe),
]
_ELLIPTICAL = [
    CommonCorrelation(np.inf),
    FreeDegreesOfFreedom("t", CommonCorrelation),
    FullCorrelation(np.inf),
    FreeDegreesOfFreedom("t-full", FullCorrelation),
]
_NESTED = [HACFamily(flat) for flat in _ARCHIMEDEAN[:2]]
FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (*_ARCHIMEDEAN, *map(SurvivalFamily, _ARCHIMEDEAN), *_ELLIPTICAL, *_NESTED)
}
_SPELLINGS = {"student-t": "t", "studentt": "t", "student": "t", "normal": "gaussian"} | {
    f"survival-{family.name}": family.name
    for family in _ELLIPTICAL  # each is its own survival
}


def family(
    name: str | Family,
    *,
    df: float | None = None,
    shrinkage: float | None = None,
    method: str | None = None,
    tree: Any = None,
    merge: float | None = None,
) -> Family:
    """The family called `name`, with its options, to pass wherever a name goes.

    Parameters
    ----------
    df : for "t" and "t-full"
        Hold the degrees of freedom. Without it `fit` estimates them, and over time they are 8.
    shrinkage : for "gaussian-full" and "t-full" over time
        From 0 to 1: how far correlations are pulled to their mean. By default the data decides.
    method : for "hac-gumbel" and "hac-clayton" in `fit`
        "pairwise", the default; "recursive", as in Härdle, Okhrin and Okhrin (2009); or "full"
        likelihood, which is the default if `tree` is given.
    tree : likewise
        Hold the tree: a HAC, or nested column numbers such as ((0, 2), 1).
    merge : likewise
        Join nodes whose Kendall's taus are this close, and estimate again.
    """
    if isinstance(name, str):
        name = _SPELLINGS.get(name.lower(), name.lower())
    found = name if isinstance(name, Family) else FAMILIES[checks.one_of(name, "family", FAMILIES)]
    options = {"df": df, "shrinkage": shrinkage, "method": method, "tree": tree, "merge": merge}
    given = {option: value for option, value in options.items() if value is not None}
    return found.configured(**given) if given else found
