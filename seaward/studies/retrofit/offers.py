"""The options on offer to each ship: what fits her, what it costs, and its model."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from hashlib import sha256
from typing import NamedTuple

import numpy as np
import xarray as xr

from seaward.core.arrays import Vector
from seaward.core.errors import InputError, quote_value, suggest
from seaward.core.flags import ResultFlag
from seaward.core.variables import axis, text
from seaward.devices.device_set import DeviceSet, describe_devices, devices_by_name
from seaward.inputs.catalogue import Product, read_catalogue
from seaward.inputs.config import Config
from seaward.inputs.files import Files
from seaward.inputs.table import slug
from seaward.ship.fit import Arrangements, headroom_of, propose
from seaward.ship.fleet import Fleet
from seaward.store.by_case import ByCase
from seaward.studies.assessment.ships import Ships
from seaward.studies.assessment.trades import CheckedFleet

# An invented day rate in euros, over the root of the gross tonnage: 15,600 for 30,000 GT.
EXAMPLE_HIRE = 90.0

Models = dict[int, DeviceSet]  # one device of each product that fits a ship, by its number


class Offers(NamedTuple):
    dataset: xr.Dataset
    notes: list[ResultFlag]
    inputs: ByCase[list[Models]]  # by trade
    cases: list[str]  # by trade: a digest of the options that fit her


def catalogue_of(config: Config, files: Files) -> list[Product]:
    """Read the catalogue, and keep the products that `retrofit.devices` names."""
    assert config.fleet
    spec, per_eur = config.retrofit, config.prices.per_eur or 1.0
    products = read_catalogue(files, spec.catalogue, config.fleet.devices or None, per_eur)
    names = [{slug(one.name), one.device.kind} for one in products]
    known, wanted = sorted(set().union(*names)), {slug(name) for name in spec.devices}
    for name in spec.devices:
        if slug(name) not in known:
            raise InputError(
                f"retrofit.devices: the catalogue has no {quote_value(name)}"
                f"{suggest(slug(name), known)}; expected some of {', '.join(known)}"
            )
    return [one for one, own in zip(products, names, strict=True) if own & wanted or not wanted]


def _arrangements(checked: CheckedFleet, catalogue: list[Product], most: int) -> Arrangements:
    """Each ship is checked on all her routes, and on the trade on which she floats highest."""
    fleet, ships = checked.trades.ships, Ships.named(checked.trades.ships.names)
    lightest = np.fmin(fleet.column("sailing_draught_m"), fleet.column("return_draught_m"))
    highest = np.lexsort((lightest, ships.of_trade))[ships.first]
    routes = [
        [
            route
            for row in checked.rows[start : start + count]
            for route in (row.route, row.route_back)
            if route
        ]
        for start, count in zip(ships.first.tolist(), ships.trade_counts.tolist(), strict=True)
    ]
    return propose(fleet[highest], catalogue, headroom_of(routes), most)


def _hire_per_day(fleet: Fleet, config: Config) -> tuple[Vector, list[ResultFlag]]:
    given, stated = fleet.column("hire_per_day"), config.retrofit.hire_per_day
    example = np.round(
        EXAMPLE_HIRE * np.sqrt(fleet.gross_tonnage) * (config.prices.per_eur or 1), -2
    )
    rates, notes = np.where(np.isnan(given), example if stated is None else stated, given), []
    if stated is None and (count := int(np.isnan(given).sum())):
        message = (
            f"For {count} of {len(fleet)} ships a day off hire costs an invented {EXAMPLE_HIRE:g} "
            "EUR times the root of the gross tonnage. Give a hire_per_day column, or "
            "retrofit.hire_per_day."
        )
        notes.append(ResultFlag("example_hire", message))
    return rates, notes


def _models(
    fleet: Fleet, catalogue: Sequence[Product], wanted: np.ndarray, files: Files
) -> tuple[list[Models], list[list[ResultFlag]]]:
    """Describe one device of each product on each ship that it fits, and give products' flags."""
    models: list[Models] = [{} for _ in range(len(fleet))]
    flags: list[dict[str, ResultFlag]] = [{} for _ in catalogue]
    devices = cache(lambda product: devices_by_name(catalogue[product].device))
    for ship, own in enumerate(models):
        bare = fleet.particulars.row(ship)
        for product in np.flatnonzero(wanted[ship]).tolist():
            p = bare.writable()
            own[product] = describe_devices(catalogue[product].device, p, files, devices(product))
            flags[product] |= {flag.code: flag for flag in p.notes[len(bare.notes) :]}
    return models, [list(own.values()) for own in flags]


def placed(model: DeviceSet, x_m: Vector, y_m: Vector) -> DeviceSet:
    """Copy one device to each place. A kite has no places, and stays where it was described."""
    places = [(x, y) for x, y in zip(x_m.tolist(), y_m.tolist(), strict=True) if np.isfinite(x)]
    (group,) = model.groups
    return replace(model, groups=(replace(group, positions=places),)) if places else model


def offer(checked: CheckedFleet, catalogue: list[Product], config: Config, files: Files) -> Offers:
    """Find the options that fit each ship, and cost them."""
    fleet, ships = checked.trades.ships, Ships.named(checked.trades.ships.names)
    found = _arrangements(checked, catalogue, config.retrofit.most_devices)
    number = {one.name: i for i, one in enumerate(catalogue)}
    product = np.array([number[one.name] for one in found.products])
    wanted = found.fits @ (product[:, None] == np.arange(len(catalogue)))
    models, flags = _models(fleet[ships.first], catalogue, wanted, files)
    hire, notes = _hire_per_day(fleet[ships.first], config)
    money = config.prices.currency
    dataset = found.to_dataset().rename_dims(ship="vessel")
    dataset = dataset.assign(
        ship_vessel=axis("ship", ships.of_trade, "1", "index along vessel"),
        option_product=axis("option", product, "1", "number of the product in the catalogue"),
        option_cost=axis("option", found.cost, money, "purchase, fitting and the project"),
        option_upkeep=axis("option", found.upkeep, money, "upkeep a year"),
        option_off_hire=axis("option", found.off_hire_days, "day", "time out of service"),
        option_cells=text(
            "option", [json.dumps(one.cells) for one in found.products], "fleet table's cells, JSON"
        ),
        option_flags=text(
            "option", [json.dumps(flags[i]) for i in product], "JSON list of [code, message]"
        ),
        hire_per_day=axis("vessel", hire, money, "what a day off hire costs"),
    ).assign_coords(
        vessel=text("vessel", list(found.ships), "ship name; the axis `ship` has her trades"),
        option=text("option", found.names, "number and product"),
    )
    devices = json.dumps([one.cells for one in catalogue], sort_keys=True).encode()
    digests = [
        sha256(devices + fits.tobytes() + x.tobytes() + y.tobytes()).hexdigest()
        for fits, x, y in zip(found.fits, found.x_m, found.y_m, strict=True)
    ]
    each = ships.of_trade.tolist()
    return Offers(dataset, notes, ByCase([models[i] for i in each]), [digests[i] for i in each])
