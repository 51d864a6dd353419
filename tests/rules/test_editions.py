"""A stored run opens with the figures that it had, whatever tables a later release has."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import pytest
import zarr

import seaward as sw
from seaward.rules import (
    cii,
    ets,
    eu_fuels,
    flexibility,
    fueleu,
    fuels,
    net_zero,
    required_eedi,
    scope,
    uk_ets,
)
from seaward.rules.editions import Editions
from tests.store.releases import unpack

RELEASED = Path(__file__).with_name("released_editions.json")
RULES = {
    "cii": cii.EDITIONS,
    "ets": ets.EDITIONS,
    "fueleu": fueleu.EDITIONS,
    "fueleu_flexibility": flexibility.EDITIONS,
    "uk_ets": uk_ets.EDITIONS,
    "net_zero": net_zero.EDITIONS,
    "scope": scope.EDITIONS,
    "eu_fuels": eu_fuels.EDITIONS,
    "fuels": fuels.EDITIONS,
    "required_eedi": required_eedi.EDITIONS,
    "required_eexi": required_eedi.EEXI_EDITIONS,
}


def figures(table, path):
    """Each row of an edition by its path. Anything that could be changed in place fails."""
    assert not isinstance(table, dict | list | set), f"{path} is mutable"
    if is_dataclass(table):
        assert table.__dataclass_params__.frozen
        parts = {field.name: getattr(table, field.name) for field in fields(table)}
    elif isinstance(table, Mapping):
        parts = table
    elif isinstance(table, tuple) and any(map(is_dataclass, table)):
        parts = dict(enumerate(table))
    else:
        return {path: json.dumps(table)}
    return {k: v for key, part in parts.items() for k, v in figures(part, f"{path}/{key}").items()}


def held_now():
    return {
        f"{rule}: {edition.name}": figures(edition, "")
        for rule, editions in RULES.items()
        for edition in editions
    }


def test_no_released_edition_is_edited():
    """To amend a rule, add an edition with a new name, and add its figures to the JSON file."""
    assert held_now() == json.loads(RELEASED.read_text())


def unpacked(study, folder):
    unpack(f"format1_{study}.tar.xz", folder)
    return folder


def test_the_released_copies_of_the_tables_do_not_change_a_stored_run(tmp_path, monkeypatch):
    monkeypatch.setitem(cii.REDUCTION_PCT, 2026, 22)
    monkeypatch.setattr(cii, "EDITION", "a later edition")
    summary = sw.open_run(unpacked("fleet", tmp_path)).summary
    assert summary["ships"][0]["required_cii"] == 5.984127
    assert summary["rule_editions"]["cii"] == cii.MEPC_400.name


@pytest.mark.parametrize("study", ["fleet", "voyage"])
def test_a_later_edition_of_every_rule_does_not_change_a_stored_run(study, tmp_path, monkeypatch):
    before = sw.open_run(unpacked(study, tmp_path)).summary
    imo = {"fuels": dict.fromkeys(fuels.FUELS, fuels.Fuel(1, 1))}
    eu = {"fuels": dict.fromkeys(fuels.FUELS, eu_fuels.EuFuel(1, 1, 1))}
    amendments = {
        fuels: imo,
        eu_fuels: eu,
        cii: {
            "reduction_pct": dict.fromkeys(range(2019, 2041), 22),
            "fuels": replace(fuels.MEPC_364, **imo),
        },
        fueleu: {
            "baseline_g_mj": 50,
            "penalty_eur_mj": 1,
            "wind_reward": {0.0: 0.5},
            "fuels": replace(eu_fuels.ANNEX_II_2023, **eu),
        },
        ets: {"phase_in": {2024: 0.5}},
    }
    for rule, changes in amendments.items():
        later = replace(rule.EDITIONS.get(), name="later", **changes)
        amended = Editions(rule.EDITIONS.key, *rule.EDITIONS, later)
        monkeypatch.setattr(rule.EDITIONS, "_by_name", amended._by_name)

    today = cii.required_cii("tanker", 50_000, 30_000, 2026)
    assert today.required == pytest.approx(0.78 * today.reference)
    assert sw.open_run(tmp_path).summary == before


@pytest.mark.parametrize("stored_as", [dict, json.dumps])
def test_a_run_of_an_unknown_edition_is_refused(stored_as, tmp_path):
    (store,) = unpacked("fleet", tmp_path).glob("*.zarr")
    attrs = zarr.open_group(store).attrs
    editions = attrs["seaward_rule_editions"] | {"cii": "MEPC.999(99)"}
    attrs["seaward_rule_editions"] = stored_as(editions)
    with pytest.raises(
        sw.InputError, match=r"no edition 'MEPC.999\(99\)' of the rule cii.*upgrade"
    ):
        sw.open_run(tmp_path).summary  # noqa: B018
