"""Families by name."""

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
FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (*_ARCHIMEDEAN, *map(SurvivalFamily, _ARCHIMEDEAN), *_ELLIPTICAL)
}
_SPELLINGS = {"student-t": "t", "studentt": "t", "student": "t", "normal": "gaussian"} | {
    f"survival-{family.name}": family.name
    for family in _ELLIPTICAL  # each is its own survival
}


def family(name: str | Family, *, df: float | None = None) -> Family:
    """The family called `name`; `df` fixes the degrees of freedom of "t" or "t-full".

    Without `df`, `fit` estimates them and the time-varying estimators hold them at 8.
    """
    if isinstance(name, str):
        name = _SPELLINGS.get(name.lower(), name.lower())
    found = name if isinstance(name, Family) else FAMILIES[checks.one_of(name, "family", FAMILIES)]
    if df is None:
        return found
    if not isinstance(found, FreeDegreesOfFreedom):
        raise ValueError(f"df belongs to the families 't' and 't-full', not to {found!r}.")
    return found.with_df(checks.number_between(df, "df", 0))
