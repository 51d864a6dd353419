"""The ranges over which the fleet study samples its uncertain inputs."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from seaward.inputs.spec import Spec

_SAMPLES_AN_INPUT = 4  # at least, to tell which drives the spread


def _rises(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError(f"expected [least, most], got {list(ends)}")
    return ends


_Factor = Annotated[float, Field(ge=0.1, le=10)]
_Exponent = Annotated[float, Field(ge=0, le=0.4)]
Factors = Annotated[tuple[_Factor, _Factor], AfterValidator(_rises)] | None


class UncertaintySpec(Spec):
    """Each range but the last is of a factor on what the run would otherwise take."""

    samples: Annotated[int, Field(ge=8, le=4096)] = 64
    rotor_lift: Factors = None
    rotor_drag: Factors = None
    rotor_power: Factors = None
    device_force: Factors = None
    hull_side_force: Factors = None
    calm_resistance: Factors = None
    wave_resistance: Factors = None
    fuel_price: Factors = None
    allowance_price: Factors = None
    retrofit_cost: Factors = None
    wind_exponent: Annotated[tuple[_Exponent, _Exponent], AfterValidator(_rises)] | None = None

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return self.model_dump(exclude={"samples"}, exclude_none=True)

    @model_validator(mode="after")
    def _has_enough_samples(self) -> Self:
        if self.samples < (least := _SAMPLES_AN_INPUT * len(self.ranges)):
            raise ValueError(f"samples: expected at least {least} for {len(self.ranges)} ranges")
        return self
