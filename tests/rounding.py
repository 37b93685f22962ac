"""Text whose decimals may differ by one in their last place."""

import re
from decimal import Decimal

_DECIMAL = re.compile(r"([+-]?\d+\.\d+)")


class Rounded(str):
    """Words, whole numbers and the count of decimals must still be equal."""

    def __eq__(self, other):
        ours, theirs = _DECIMAL.split(self), _DECIMAL.split(other)
        words = [[part.split() for part in text[::2]] for text in (ours, theirs)]
        return words[0] == words[1] and all(map(_neighbours, ours[1::2], theirs[1::2]))

    def __ne__(self, other):
        return not self == other


def _neighbours(first, second):
    place, other_place = (Decimal(text).as_tuple().exponent for text in (first, second))
    return place == other_place and abs(Decimal(first) - Decimal(second)) <= Decimal(10) ** place
