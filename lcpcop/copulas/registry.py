"""Families by name."""

from .._core import checks
from .clayton import ClaytonFamily
from .family import Family
from .gaussian import GaussianFamily

FAMILIES: dict[str, Family] = {
    family.name: family for family in (ClaytonFamily(), GaussianFamily())
}


def resolve_family(family: str | Family) -> Family:
    """Return the family of that name; a `Family` of the user's own passes through."""
    if isinstance(family, Family):
        return family
    name = family.lower() if isinstance(family, str) else family
    return FAMILIES[checks.one_of(name, "family", FAMILIES)]
