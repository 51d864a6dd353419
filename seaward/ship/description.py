"""From what owners say of their ships to complete descriptions, for any number at once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seaward.core.errors import InputError
from seaward.devices.device_set import DeviceSet, describe_devices, devices_by_name
from seaward.inputs.curves import OpenWater, SpeedPower, read_open_water, read_speed_power
from seaward.inputs.device import DeviceSpec
from seaward.inputs.files import Files
from seaward.inputs.particulars import ShipParticulars
from seaward.inputs.ship import ShipSpec
from seaward.rules.fuels import FuelName
from seaward.ship import estimates, propulsion
from seaward.ship.columns import FleetParticulars, Objects, objects
from seaward.ship.fit.carried import flag_misfits
from seaward.ship.service.estimates import add_service
from seaward.ship.topsides import add_topsides


class Description(NamedTuple):
    """The fields of a `Ship`."""

    spec: ShipSpec
    particulars: ShipParticulars
    fuel: FuelName
    outfit: DeviceSet
    speed_power: SpeedPower | None
    open_water: OpenWater | None
    device: DeviceSpec


def _read_curves(
    specs: Sequence[ShipSpec], files: Files, p: FleetParticulars, earlier: Objects | None
) -> tuple[Objects, Objects]:
    curves, open_waters = np.full((2, len(specs)), None, object)
    for i, spec in enumerate(specs):
        try:
            if earlier is not None and earlier[i] and earlier[i].flags:
                curves[i] = earlier[i]
                p.notes[i] += earlier[i].flags
            elif spec.speed_power_file:
                curves[i] = read_speed_power(files, spec.speed_power_file)
            if spec.open_water_file:
                open_waters[i] = read_open_water(files, spec.open_water_file)
        except InputError as error:
            p.refused[i] = str(error)
    return curves, open_waters


def _estimate(
    specs: Sequence[ShipSpec], p: FleetParticulars, curves: Objects, open_waters: Objects
) -> None:
    own_propeller = propulsion.given(open_waters)
    p.refuse(
        "propeller_diameter_m: a value is needed with open_water_file",
        own_propeller & np.isnan(p.propeller_diameter_m),
    )
    message = "The open-water curve is a cubic through J = {:g} to {:g}, extended beyond them."
    p.flag("open_water_fitted", lambda i: message.format(*open_waters[i].measured), own_propeller)
    p.flag(
        "fuel_assumed",
        lambda i: f"No fuel is given; {estimates.fuel_of(specs[i]).upper()} is assumed.",
        np.array([spec.fuel is None for spec in specs]),
    )
    estimates.add_hull(specs, p)
    estimates.add_machinery(specs, p)
    add_topsides(specs, p)
    propulsion.add_propulsion(p, curves, own_propeller)
    estimates.add_steering(specs, p)
    add_service(specs, p, curves, open_waters)


def describe_all(
    specs: Sequence[ShipSpec],
    devices: Sequence[DeviceSpec],
    files: Files,
    earlier: Objects | None = None,
) -> tuple[list[Description], dict[int, str]]:
    """Read the ships' curves, estimate what was not given, and place their devices.

    Returns the ships that can be modelled, and by position why each of the others cannot.
    `earlier` holds the ships' former speed-power curves: a calculated one has no file, and is kept.
    """
    if not specs:
        return [], {}
    p = FleetParticulars.given_in(specs)
    curves, open_waters = _read_curves(specs, files, p, earlier)
    given = replace(p.take(), refused=dict(p.refused))
    _estimate(specs, p, curves, open_waters)
    if p.refused and estimates.add_finer_hull(given, p):
        _estimate(specs, p := given, curves, open_waters)
    described, checked = [], {}
    for i, (spec, device) in enumerate(zip(specs, devices, strict=True)):
        if i in p.refused:
            continue
        own, fuel = p.row(i), estimates.fuel_of(spec)
        try:
            if id(device) not in checked:  # most ships of a large fleet share a few rigs
                checked[id(device)] = devices_by_name(device)
            outfit = describe_devices(device, own, files, checked[id(device)])
        except InputError as error:
            p.refused[i] = str(error)
            continue
        described.append(Description(spec, own, fuel, outfit, curves[i], open_waters[i], device))
    flag_misfits(described, p.take([i for i in range(len(specs)) if i not in p.refused]))
    return described, dict(sorted(p.refused.items()))


def describe_one(
    spec: ShipSpec,
    device: DeviceSpec,
    files: Files | None = None,
    earlier: SpeedPower | None = None,
) -> Description:
    """The same for one ship. Without `files` to keep them, the readers' flags stay with her."""
    reader = files or Files()
    described, refused = describe_all([spec], [device], reader, objects([earlier]))
    if refused:
        raise InputError(refused[0])
    p = described[0].particulars
    p.notes += [] if files else reader.notes
    return described[0]._replace(particulars=p.frozen())
