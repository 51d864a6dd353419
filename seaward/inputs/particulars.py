"""Named values, each either given by the user or estimated by a stated method."""

from dataclasses import FrozenInstanceError, dataclass, field
from typing import TYPE_CHECKING, Any, Generic, NoReturn, Self, TypeVar

from seaward.core.flags import ResultFlag
from seaward.inputs.spec import Spec

N = TypeVar("N")

_NUMBERS = int, float


@dataclass
class Particulars:
    """A record that is being filled: values, how some were estimated, and flags."""

    values: dict[str, float] = field(default_factory=dict)
    methods: dict[str, str] = field(default_factory=dict)  # of the estimated values only
    notes: list[ResultFlag] = field(default_factory=list)

    @classmethod
    def given_in(cls, spec: Spec) -> Self:
        given = vars(spec) | (spec.model_extra or {})
        return cls({k: float(v) for k, v in given.items() if isinstance(v, _NUMBERS)})

    def __getitem__(self, key: str) -> float:
        return self.values[key]

    def get(self, key: str, default: float = float("nan")) -> float:
        return self.values.get(key, default)

    def estimate(self, key: str, value: float, method: str) -> float:
        """The given value if there is one; otherwise this one, recorded as estimated."""
        if key not in self.values:
            self.values[key], self.methods[key] = float(value), method
        return self.values[key]

    def flag(self, code: str, message: str) -> None:
        self.notes.append(ResultFlag(code, message))

    def add(self, record: "Particulars") -> None:
        """Take in another record. Its estimates only fill gaps, and its given values replace."""
        for key, value in record.values.items():
            if key in record.methods:
                self.estimate(key, value, record.methods[key])
            else:
                self.values[key] = value
                self.methods.pop(key, None)
        self.notes.extend(record.notes)


class ShipNumbers(Generic[N]):
    """A ship's numbers as typed attributes: floats for one ship, and arrays for a fleet.

    Each has the name, unit and meaning of its key in a ship config, and holds the given value or
    the estimate. A key that was not given and is not needed, such as `rated_rpm`, is NaN.
    """

    deadweight_t: N
    length_m: N
    beam_m: N
    draught_m: N
    mcr_kw: N
    design_speed_kn: N
    service_speed_kn: N
    sfc_main_g_kwh: N
    sfc_auxiliary_g_kwh: N
    auxiliary_power_kw: N
    shaft_efficiency: N
    rated_rpm: N
    length_overall_m: N
    length_waterline_m: N
    depth_m: N
    displacement_t: N
    block_coefficient: N
    midship_coefficient: N
    waterplane_coefficient: N
    lcb_pct: N
    wetted_area_m2: N
    bulb_area_m2: N
    bulb_height_m: N
    transom_area_m2: N
    stern_shape: N
    gm_m: N
    pitch_gyradius_ratio: N
    entrance_length_m: N
    run_length_m: N
    resistance_margin_pct: N
    frontal_area_m2: N
    lateral_area_m2: N
    deck_lateral_area_m2: N
    lateral_centre_x_m: N
    lateral_centre_height_m: N
    bridge_height_m: N
    deck_height_m: N
    propeller_count: N
    propeller_diameter_m: N
    propeller_blades: N
    pitch_ratio: N
    blade_area_ratio: N
    wake_fraction: N
    thrust_deduction: N
    rotative_efficiency: N
    hull_x_vv: N
    hull_x_vvvv: N
    hull_y_v: N
    hull_y_vv: N
    hull_y_vvv: N
    hull_n_v: N
    hull_n_vv: N
    hull_n_vvv: N
    rudder_area_m2: N
    rudder_span_m: N
    rudder_lift_slope: N
    rudder_wake_ratio: N
    rudder_slipstream_gain: N
    rudder_straightening_positive: N
    rudder_straightening_negative: N
    rudder_drag_deduction: N
    rudder_hull_gain: N
    rudder_hull_lever_ratio: N
    gross_tonnage: N
    permanent_limit_kw: N
    power_limit_kw: N
    device_count: N

    def _number(self, key: str) -> N:
        raise NotImplementedError

    if not TYPE_CHECKING:  # so that a type checker refuses a misspelt name

        def __getattr__(self, name):
            if name not in ShipNumbers.__annotations__:
                raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
            return self._number(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *ShipNumbers.__annotations__]


def _refuse_change(*_: Any, **__: Any) -> NoReturn:
    raise FrozenInstanceError(
        "a ship cannot be changed in place; use replace, with_flags or with_record for a copy"
    )


class _ReadOnlyDict(dict[str, Any]):
    __setitem__ = __delitem__ = __ior__ = _refuse_change
    update = pop = popitem = clear = setdefault = _refuse_change

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class _ReadOnlyList(list[ResultFlag]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse_change
    append = extend = insert = pop = remove = clear = sort = reverse = _refuse_change

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self),)


class ShipParticulars(Particulars, ShipNumbers[float]):
    """One ship's values, read as attributes (`p.length_m`) or by key (`p["length_m"]`)."""

    def _number(self, key: str) -> float:
        return self.get(key)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ShipNumbers.__annotations__ or isinstance(
            vars(self).get("notes"), _ReadOnlyList
        ):
            _refuse_change()
        super().__setattr__(name, value)

    def frozen(self) -> Self:
        """A copy that refuses every change."""
        values, methods = _ReadOnlyDict(self.values), _ReadOnlyDict(self.methods)
        return type(self)(values, methods, _ReadOnlyList(self.notes))

    def writable(self) -> Self:
        """A copy to which estimates and flags can be added."""
        return type(self)(dict(self.values), dict(self.methods), list(self.notes))
