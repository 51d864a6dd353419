"""Default positions of devices on the deck."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle, islice
from statistics import fmean

from seaward.core.errors import InputError
from seaward.devices.base import WindDevice
from seaward.devices.builder import Position
from seaward.inputs.device import DevicePart
from seaward.inputs.particulars import ShipParticulars

DECK_CENTRE, _DECK_LENGTH = 0.05, 0.65  # of the ship's length
_ROW_OFFSET = 0.3  # of its beam
_ROOMY = 4.0  # widths between devices, below which two rows are better than one


def _along(spec: WindDevice, length: float) -> tuple[float, ...] | None:
    return spec.x_m or (spec.x_ratio and tuple(length * ratio for ratio in spec.x_ratio))


def _slots(specs: Sequence[WindDevice], p: ShipParticulars) -> Iterator[Position]:
    """Evenly along the cargo deck from aft, in pairs abreast if one row would be crowded."""
    count, deck = sum(spec.number for spec in specs), _DECK_LENGTH * p.length_m
    width, offset = (
        max((spec.frontal_width for spec in specs), default=0.0),
        _ROW_OFFSET * p.beam_m,
    )
    crowded = count * _ROOMY * width > deck
    abreast = 2 if crowded and offset > width and not any(spec.y_m for spec in specs) else 1
    rows = -(-count // abreast)
    for i in range(count):
        alone = abreast == 1 or (i == count - 1 and count % 2)
        x = DECK_CENTRE * p.length_m + deck * ((i // abreast + 0.5) / rows - 0.5)
        yield x, 0.0 if alone else offset * (-1) ** (i + 1)


def lay_out(
    specs: Mapping[str, WindDevice | DevicePart], p: ShipParticulars
) -> dict[str, list[Position]]:
    """Each part's positions, by its name. Their means are added to the ship's particulars."""
    length = p.length_m
    devices = {name: s.device if isinstance(s, DevicePart) else s for name, s in specs.items()}
    slots = _slots([d for d in devices.values() if not (d.station or _along(d, length))], p)
    positions = {}
    for name, spec in devices.items():
        count = spec.number
        ys: Sequence[float] = (0.0,)
        if along := _along(spec, length):
            xs = along
        elif spec.station:
            xs, p.methods[f"{name}_x_m"] = (spec.station[0] * length,), spec.station[1]
        else:
            xs, ys = zip(*islice(slots, count), strict=True)
            p.methods[f"{name}_x_m"] = "spread evenly along the cargo deck"
        if not spec.y_m:
            p.methods[f"{name}_y_m"] = "in pairs abreast" if any(ys) else "on the centreline"
        ys = spec.y_m or ys
        p.values[f"{name}_x_m"], p.values[f"{name}_y_m"] = fmean(xs), fmean(ys)
        if max(map(abs, xs)) > p.length_overall_m / 2 or max(map(abs, ys)) > p.beam_m / 2:
            raise InputError(
                f"{name} position: expected x within {p.length_overall_m / 2:.0f} m of midship "
                f"and y within {p.beam_m / 2:.1f} m of the centreline"
            )
        positions[name] = list(islice(zip(cycle(xs), cycle(ys)), count))  # one value serves all
    return positions
