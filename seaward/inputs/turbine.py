"""The settings of the turbine study. docs/turbine.md describes each key."""

from typing import Annotated

from pydantic import Field

from seaward.inputs.spec import AsList, Fraction, NonNegative, Positive, Spec

ShipSpeed = Annotated[float, Field(ge=1, le=20)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=360)]


class TurbineStudySpec(Spec):
    """The defaults are the case of Yoshida et al."""

    speed_m_s: ShipSpeed = 6.0
    course_deg: Annotated[float, Field(ge=0, le=360)] = 67.5  # outbound
    distance_km: Annotated[float, Field(gt=0, le=50_000)] = 1250.0  # one way
    port_days: Annotated[float, Field(ge=0, le=365)] = 1.0  # at each end
    runs_in_port: bool = False
    propulsive_efficiency: Fraction | None = 0.78  # None: from the ship's own propeller
    wind_shear: bool = False
    position: tuple[Latitude, Longitude] | None = None  # of the wind series

    sweep_diameters_m: Annotated[tuple[Positive, ...], AsList] = (20.0, 30.0, 40.0)
    sweep_counts: Annotated[tuple[Annotated[int, Field(ge=1, le=100)], ...], AsList] = (1, 2, 3)
    sweep_speeds_m_s: Annotated[tuple[ShipSpeed, ...], AsList] = (4.0, 6.0, 8.0)

    cost_per_kw: Positive | None = None  # fitted, in the currency of `prices`
    removal_share: Annotated[NonNegative, Field(le=1)] = 0.05  # of that cost, at the end
