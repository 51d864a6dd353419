"""The fleet's year under the carbon rules, for all ships at once.

Fuel is given by trade and figures are returned by ship, both on the last axis. Leading axes, such
as options or samples, are kept.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from seaward.core.arrays import Vector
from seaward.inputs.assessment import NetZeroSpec, RulesSpec, WindEnergy
from seaward.rules import blends, cii, ets, flexibility, fueleu, net_zero, uk_ets
from seaward.rules.columns import Column, as_text, first_reason
from seaward.rules.correction_factors import STRONG_ICE_CLASSES
from seaward.rules.eu_fuels import EuFuel, eu_factors
from seaward.rules.fuels import carbon_factor
from seaward.studies.assessment.scope import TradeScope
from seaward.studies.assessment.year import Year


class FuelEuYear(NamedTuple):
    """A year's `fueleu.Compliance`, with what decides the worth of cleaner fuel."""

    intensity: Any
    limit: Any
    energy_mj: Any
    balance_t: Any
    fossil: blends.Supply  # the part of her named fuel that is in scope
    wind_factor: Any
    counted: Any  # the energy with the reward for renewable fuel, over the plain energy


def letters(attained: Column, limits: cii.CiiLimits) -> Column:
    """Rate each ship's CII within known limits, with None where the rule does not apply."""
    grades = cii.grade(attained, limits.boundaries)
    return np.where(grades == "", np.array(None), grades)


@dataclass(frozen=True)
class Ledger:
    """What the rules need to know of each ship, with the editions that the run was made under."""

    year: Year
    type: Column
    fuel: Column
    high_speed: Column
    strong_ice_class: Column
    eu_fuel: EuFuel
    cii_edition: cii.CiiEdition
    fueleu_edition: fueleu.FuelEuEdition
    ets_edition: ets.EtsEdition
    uk_edition: uk_ets.UkEtsEdition
    flexibility_edition: flexibility.FlexibilityEdition
    net_zero_edition: net_zero.NetZeroEdition
    scope: TradeScope
    rules: RulesSpec

    @property
    def built(self) -> Vector:
        return self.year.given("built")

    @property
    def clean_fuels(self) -> tuple[EuFuel, EuFuel]:
        rules = self.rules
        return blends.biodiesel(rules.biofuel_g_mj), blends.e_diesel(
            rules.renewable_well_to_tank_g_mj
        )

    @property
    def clean_shares(self) -> list[Vector]:
        """The share of each ship's energy that comes from each of `clean_fuels`."""
        return [np.nan_to_num(self.year.given(f"{k}_share")) for k in ("biofuel", "renewable")]

    def attained_cii(self, at_sea_t: Column) -> Column:
        year, tables = self.year, self.cii_edition
        deducted = np.nan_to_num(year.given("cii_fuel_deduction_t"))
        burnt_t = year.ships.sum(at_sea_t) + year.scaling.port_fuel_t - deducted
        size = cii.capacity(self.type, *self._size, tables)
        corrected = size * np.nan_to_num(year.given("cii_correction_factor"), nan=1.0)
        co2_t = burnt_t * carbon_factor(self.fuel, tables.fuels)
        return np.asarray(cii.attained_cii(co2_t, corrected, year.distance_nm))

    @property
    def _size(self) -> tuple[Vector, Vector]:
        return self.year.given("deadweight_t"), self.year.given("gross_tonnage")

    def cii_limits(self, in_year: int) -> cii.CiiLimits:
        return cii.limits(self.type, *self._size, in_year, self.high_speed, self.cii_edition)

    def rating(self, attained: Column, in_year: int) -> Column:
        """The CII's letter, or None where the rule does not apply."""
        return letters(attained, self.cii_limits(in_year))

    def cii_bands(self, attained: Column, years: Iterable[int]) -> Column:
        """Rate from 0 for A to 4 for E, with the years on a new first axis; -1 where unrated."""
        limits = (self.cii_limits(year).boundaries for year in years)
        return np.stack([cii.band(attained, boundaries) for boundaries in limits])

    def in_scope_t(self, rule: str, at_sea_t: Column, in_year: int, at_sea: str = "") -> Column:
        """Add up the fuel under one of `scope.RULES`. `at_sea` names another share for the sea."""
        year, stays = self.year, self.scope.share(f"{rule}_port", in_year)
        in_port = year.scaling.port_fuel_t * year.ships.mean(stays, year.days_at_sea)
        return np.asarray(
            year.ships.sum(self.scope.share(at_sea or rule, in_year) * at_sea_t) + in_port
        )

    def outside(self, rule: str, in_year: int) -> Column:
        """For each ship, why an EU rule gives no figure for her trades and fuel, or else ""."""
        share, under_ets = (
            self.in_scope_t(one, self.year.days_at_sea, in_year) for one in (rule, "ets")
        )
        return first_reason(
            (np.isnan(share), "an end of the route is near no known port; give eu_share"),
            ((share == 0) & (under_ets > 0), "her ports are under the EU ETS but not under FuelEU"),
            (share == 0, fueleu.NO_EU_PORT),
            (
                np.isnan(self.eu_fuel.co2),
                np.char.add("Seaward holds no EU factors for ", self.fuel),
            ),
        )

    def _blend(self, own: EuFuel, tonnes: Any, zero_rated: bool) -> list[tuple[EuFuel, Any]]:
        """Split the energy of so many tonnes of her named fuel among the fuels in her blend."""
        burnt = [(own, tonnes * (1 - sum(self.clean_shares)))]
        for fuel, share in zip(self.clean_fuels, self.clean_shares, strict=True):
            if share.any():
                clean_t = tonnes * share * own.energy_mj_g / fuel.energy_mj_g
                burnt.append((fuel._replace(co2=0.0) if zero_rated else fuel, clean_t))
        return burnt

    def _traded(self, rule: str, at_sea_t: Column, in_year: int) -> list[tuple[EuFuel, Any]]:
        in_scope = self.in_scope_t(rule, at_sea_t, in_year)
        return self._blend(self.eu_fuel, np.where(in_scope == 0, np.nan, in_scope), True)

    def _a_tonne_under_fueleu(self, in_year: int) -> tuple[fueleu.Compliance, Column]:
        burnt = [(self.eu_fuel, 1.0)]
        return fueleu.standing(burnt, self._size[1], in_year, edition=self.fueleu_edition)

    def fueleu_year(self, at_sea_t: Column, in_year: int, reward: Any) -> FuelEuYear:
        """Find each ship's standing, with the cleanest of her fuels filling the scope."""
        (intensity, limit, mj_t), _ = self._a_tonne_under_fueleu(in_year)
        energy = self.in_scope_t("fueleu", at_sea_t, in_year) * mj_t
        energy = np.where(energy == 0, np.nan, energy)
        fossil, shares = blends.Supply(energy, intensity), self.clean_shares
        counted: Any = 1.0
        if np.any(shares):
            on_voyages = self.in_scope_t("fueleu", at_sea_t, in_year, "fueleu_voyages") * mj_t
            supplies = [fossil._replace(energy=on_voyages * (1 - sum(shares)))] + [
                blends.supply_of(fuel, on_voyages * share, in_year, self.fueleu_edition)
                for fuel, share in zip(self.clean_fuels, shares, strict=True)
                if share.any()
            ]
            intensity, taken = blends.fill_scope(energy, supplies)
            counted = sum(mj * s.multiplier for mj, s in zip(taken, supplies, strict=True)) / energy
            fossil = fossil._replace(energy=taken[0])
        status = fueleu.Compliance(
            np.where(np.isnan(energy), np.nan, reward * intensity), limit, energy
        )
        return FuelEuYear(*status, status.balance_t, fossil, reward, counted)

    def fueleu(
        self, at_sea_t: Column, in_year: int, reward: Any
    ) -> tuple[fueleu.Compliance, Column]:
        """Give each ship's standing, and the reason if her size or the year is not covered."""
        status = fueleu.Compliance(*self.fueleu_year(at_sea_t, in_year, reward)[:3])
        return status, self._a_tonne_under_fueleu(in_year)[1]

    def _due(self, burnt: list[tuple[EuFuel, Any]], in_year: int) -> tuple[Column, Column]:
        tonnage, ice = self._size[1], self.strong_ice_class
        return ets.allowances_due(burnt, tonnage, in_year, ice, self.ets_edition)

    def allowances(self, at_sea_t: Column, in_year: int) -> tuple[Column, Column]:
        return self._due(self._traded("ets", at_sea_t, in_year), in_year)

    def allowances_spared_t_tj(self, clean: EuFuel, in_year: int) -> Vector:
        """Count the EU allowances saved by a terajoule of clean fuel on voyages under FuelEU."""
        before, after = (
            self._due([(fuel, 1 / fuel.energy_mj_g)], in_year)[0]
            for fuel in (self.eu_fuel, clean._replace(co2=0.0))
        )
        under_ets, voyages = (
            self.year.ships.sum(self.scope.share(part, in_year) * self.year.days_at_sea)
            for part in ("ets", "fueleu_voyages")
        )
        share = np.minimum(under_ets / np.where(voyages > 0, voyages, np.inf), 1)
        return np.asarray(np.nan_to_num((before - after) * share))

    def uk_allowances(self, at_sea_t: Column, in_year: int) -> Any:
        burnt = self._traded("uk_ets", at_sea_t, in_year)
        return uk_ets.allowances_due(burnt, self._size[1], in_year, self.uk_edition)

    def net_zero(
        self,
        at_sea_t: Column,
        in_year: int,
        plain_t: Column | None = None,
        wind: WindEnergy | None = None,
    ) -> net_zero.Standing:
        """Apply the Net-Zero Framework. Wind's energy follows from the fuel saved on `plain_t`."""
        spec, tables = self.rules.net_zero, self.net_zero_edition
        own = net_zero.factors(self.fuel, self.eu_fuel, tables)
        certified = ~np.isnan(self.year.given("well_to_tank_g_mj"))
        upstream = np.where(certified, self.eu_fuel.well_to_tank_g_mj, own.well_to_tank_g_mj)
        own, tonnes = own._replace(well_to_tank_g_mj=upstream), self.year.ships.sum(at_sea_t)
        saved_t = 0.0 if plain_t is None else np.maximum(self.year.ships.sum(plain_t) - tonnes, 0)
        counted = {"fuel": 1.0, "work": spec.work_share, "none": 0.0}[wind or spec.wind]
        return net_zero.standing(
            self._blend(own, tonnes + self.year.scaling.port_fuel_t, False),
            self._size[1],
            in_year - spec.delay_years,
            1e6 * counted * saved_t * own.energy_mj_g,
            spec.surplus_usd_t,
            tables,
        )

    def wind_reward(self, credit_kw: Any, propulsion_kw: Any) -> Any:
        return fueleu.wind_reward_factor(credit_kw, propulsion_kw, self.fueleu_edition)


def _with_settings(edition: net_zero.NetZeroEdition, spec: NetZeroSpec) -> net_zero.NetZeroEdition:
    given = spec.model_dump(include={"tier_1_usd_t", "tier_2_usd_t", "reference_g_mj"})
    if years := sorted((spec.reductions_pct or {}).items()):
        for i, target in enumerate(("base", "direct")):
            given[f"{target}_reduction_pct"] = {year: pct[i] for year, pct in years}
    return replace(edition, **{key: value for key, value in given.items() if value is not None})


def read_ledger(results: xr.Dataset, year: Year) -> Ledger:
    names = ("ship_type", "fuel_name", "notations", "ice_class", "lng_engine")
    kind, fuel, notations, ice, engine = (
        as_text(results[n].values)[year.ships.first] for n in names
    )
    under_fueleu = fueleu.EDITIONS.of_run(results.attrs)
    factors, certified = (
        eu_factors(fuel, engine, under_fueleu.fuels),
        year.given("well_to_tank_g_mj"),
    )
    upstream = np.where(np.isnan(certified), factors.well_to_tank_g_mj, certified)
    # A run that stores no settings of the rules was made before there were any but the year.
    rules = RulesSpec.model_validate_json(
        results.attrs.get("rules", '{"defaults":"first_release"}')
    )
    return Ledger(
        year,
        kind,
        fuel,
        np.char.find(notations, "high_speed") >= 0,
        np.isin(ice, list(STRONG_ICE_CLASSES)),
        factors._replace(well_to_tank_g_mj=upstream),
        cii.EDITIONS.of_run(results.attrs),
        under_fueleu,
        ets.EDITIONS.of_run(results.attrs),
        uk_ets.EDITIONS.of_run(results.attrs),
        flexibility.EDITIONS.of_run(results.attrs),
        _with_settings(net_zero.EDITIONS.of_run(results.attrs), rules.net_zero),
        TradeScope.of(results, year.inputs),
        rules,
    )
