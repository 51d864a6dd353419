"""What an outlay is worth, given the savings at the end of each later year."""

from collections.abc import Sequence
from math import nan


def net_present_value(cost: float, savings: Sequence[float], discount_rate: float) -> float:
    return sum(saved / (1 + discount_rate) ** year for year, saved in enumerate(savings, 1)) - cost


def payback_years(cost: float, savings: Sequence[float]) -> float:
    """Not discounted, with each year's saving spread evenly over it. NaN if it never pays."""
    for year, saved in enumerate(savings):
        if saved > 0 and saved >= cost:
            return year + cost / saved
        cost -= saved
    return nan
