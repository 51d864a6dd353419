"""The long table for analytics: a row for each ship and calendar year."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from seaward.core.arrays import Vector
from seaward.inputs.config import Prices
from seaward.rules import cii
from seaward.rules.columns import Column
from seaward.studies.assessment.costs import Costs, earning_years, yearly_costs
from seaward.studies.assessment.ledger import Ledger, letters
from seaward.studies.assessment.standing import cost_columns


def _one_rig(
    ledger: Ledger,
    limits: cii.CiiLimits,
    at_sea_t: Vector,
    reward: Column,
    year: int,
    costs: Costs,
    prices: Prices,
) -> dict[str, Column]:
    fuel_t, attained = ledger.year.ships.sum(at_sea_t), ledger.attained_cii(at_sea_t)
    balance_t = ledger.fueleu_year(at_sea_t, year, reward).balance_t
    eu_due, uk_due = ledger.allowances(at_sea_t, year)[0], ledger.uk_allowances(at_sea_t, year)
    return {
        "fuel_t": fuel_t,
        "co2_t": fuel_t * ledger.year.carbon_factor,
        "attained_cii": np.where(limits.not_covered == "", attained, np.nan),
        "cii_rating": pd.array(letters(attained, limits), "str"),
        "fueleu_balance_t": balance_t,
        "ets_allowances": eu_due,
        "uk_ets_allowances": uk_due,
        **cost_columns(costs, balance_t, eu_due, uk_due, prices),
        "net_zero_cost": costs.net_zero if ledger.rules.net_zero.enabled else np.nan * fuel_t,
    }


def ship_years(
    ledger: Ledger,
    names: Sequence[str],
    plain_t: Vector,
    wind_t: Vector,
    reward: Vector,
    first: int,
    prices: Prices,
) -> pd.DataFrame:
    """Each ship's fuel, ratings and costs in each year that is left of `prices.years` and her life.

    She burns the same fuel in every year. A figure is NaN where its rule or its price is missing.
    """
    plain = yearly_costs(ledger, plain_t, 1.0, first, prices)
    wind = yearly_costs(ledger, wind_t, reward, first, prices, plain_t=plain_t)
    last = first + earning_years(ledger.built, first, prices) - 1

    def years() -> Iterator[pd.DataFrame]:
        for year, (without, fitted) in enumerate(zip(plain, wind, strict=True), first):
            limits = ledger.cii_limits(year)
            bare = _one_rig(ledger, limits, plain_t, np.ones(len(names)), year, without, prices)
            columns = {"name": names, "year": year, "currency": prices.currency}
            columns |= {"required_cii": limits.required}
            columns |= _one_rig(ledger, limits, wind_t, reward, year, fitted, prices)
            columns |= {f"{key}_no_wind": value for key, value in bare.items()}
            yield pd.DataFrame(columns)[year <= last]

    return pd.concat(years()).sort_index(kind="stable").reset_index(drop=True)
