"""The base class of all wind devices."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from seaward.devices.builder import Body, DeviceBuilder, Group
from seaward.devices.force_law import force_law
from seaward.devices.forces import Carrier, device_forces
from seaward.inputs.device_kinds import Angle, DeviceKeys, Offsets, Sizes
from seaward.inputs.spec import Positive
from seaward.kernels.arrays import Cases, pack
from seaward.kernels.devices.formula import Formula
from seaward.kernels.wind import Wind
from seaward.rules.labelled import Values

MAX_WIND = "Apparent wind speed above which the device is parked."
MIN_ANGLE = "Smallest apparent wind angle off the bow at which the device may run."
MAX_ANGLE = "Largest apparent wind angle off the bow at which the device may run."
ParkedDrag = Annotated[float, Field(ge=0, le=2)]

_POSITION_KEYS = ("count", "x_m", "x_ratio", "y_m")


class WindDevice(DeviceKeys):
    """One or more wind devices of one kind.

    To add a kind, subclass this with a name for configs, declare its keys as annotated
    attributes, and write `force`. The parameters below are common to all kinds. Sizes and
    positions take one value, or a list with one value for each device.

    Parameters
    ----------
    count : int, optional
        Number of devices, 0 to 100. By default 1, or the length of the lists given.
    height_m : float or list of float
        Height of the device above its base [m]. The force acts at half this height.
    base_height_m : float or list of float, optional
        Height of the base above the water [m]. By default 2 m above the deck.
    x_m, y_m : float or list of float, optional
        Position forward of midship and to starboard [m]. By default the devices are spread
        evenly along the cargo deck.
    x_ratio : float or list of float, optional
        `x_m` divided by the ship's length [-].
    weight_t : float, optional
        Weight of one device with its foundation [t]. By default typical of the kind and size.
    lowers : bool, optional
        Whether the device tilts or folds down, for bridges and cargo work.
    max_wind_m_s : float, default 25
        Apparent wind speed above which the device is parked [m/s].
    min_angle_deg, max_angle_deg : float, default 0 and 180
        Range of apparent wind angles off the bow in which the device may run [deg].

    Examples
    --------
    >>> class SquareSail(WindDevice, kind="square_sail"):
    ...     area_m2: float
    ...
    ...     def force(self, wind, side, setting):
    ...         drag = 0.5 * 1.225 * self.area_m2 * 1.2 * setting * wind.speed
    ...         return -drag * wind.ahead, -drag * wind.starboard, 0.0
    """

    # For a kind that is not spread along the deck: its x over the ship's length, and in words.
    station: ClassVar[tuple[float, str] | None] = None

    height_m: Sizes | None = Field(default=None, description="Height of the device above its base.")
    base_height_m: Sizes | None = Field(
        default=None,
        description="Height of the base above the water. If left out, 2 m above the deck.",
    )
    x_m: Offsets | None = Field(
        default=None,
        description="Position forward of midship. If left out, `x_ratio` is used, or the devices "
        "are spread evenly along the cargo deck.",
    )
    x_ratio: Offsets | None = Field(
        default=None, description="Position forward of midship, divided by the ship's length."
    )
    y_m: Offsets | None = Field(
        default=None,
        description="Position to starboard of the centreline. If left out, the devices stand on "
        "the centreline, or in pairs abreast where one row would be crowded.",
    )
    weight_t: Positive | None = Field(
        default=None,
        description="Weight of one device with its foundation, for the check of stability. If "
        "left out, it is typical of the kind and size.",
    )
    lowers: bool | None = Field(
        default=None,
        description="Whether the device tilts or folds down, for bridges and cargo work.",
    )
    max_wind_m_s: Positive | None = Field(default=25.0, description=MAX_WIND)
    min_angle_deg: Angle | None = Field(default=0.0, description=MIN_ANGLE)
    max_angle_deg: Angle | None = Field(default=180.0, description=MAX_ANGLE)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        has_force, has_groups = cls.force is not WindDevice.force, not cls._uses_force()
        if cls.kind and has_force == has_groups:
            raise TypeError(
                f"{cls.__name__}: a built-in kind does not call force; subclass WindDevice itself"
                if has_force
                else f"{cls.__name__}: expected a method force(self, wind, side, setting)"
            )
        super().__pydantic_init_subclass__(**options)

    @classmethod
    def _uses_force(cls) -> bool:
        return cls.groups is WindDevice.groups

    @model_validator(mode="after")
    def _has_height(self) -> Self:
        if self._uses_force() and not np.min(self.height_m or 0) > 0:
            raise ValueError("height_m is needed, to find the wind at the device")
        return self

    def force(self, wind: Wind, side: Cases, setting: Cases) -> tuple[Cases | float, ...]:
        """Calculate the force of one device. A user's subclass defines this.

        The arguments are JAX arrays, so use `jax.numpy`, and `jnp.where` in place of `if`. Here
        each key of `self` is the value for this one device.

        Parameters
        ----------
        wind : Wind
            Apparent wind at half the device's height: `speed` [m/s], its components from `ahead`
            and from `starboard` [m/s], and its angle `off_bow`, 0 to π [rad].
        side : array
            +1 when the device is set for wind from starboard, and -1 for port.
        setting : array
            From 0, parked, to 1, full. The force balance searches it for the least fuel.

        Returns
        -------
        tuple of array
            Forward force [N], force to starboard [N], and electric power drawn [W]. The power
            may be left out.
        """
        raise NotImplementedError(f"{type(self).__name__} has no force method; call forces")

    def forces(
        self,
        wind_speed_m_s: Values,
        wind_angle_deg: Values,
        setting: Values = 1.0,
        ship: Carrier | None = None,
    ) -> xr.Dataset:
        """Calculate the force and power of these devices in given apparent winds.

        The result is the sum over all the devices, with no shading between them. Outside its
        operating range a device is parked. The arguments broadcast as in xarray.

        Parameters
        ----------
        wind_speed_m_s : array-like
            Apparent wind speed at the device [m/s], 0 to 100.
        wind_angle_deg : array-like
            The angle off the bow from which the apparent wind comes [deg], positive to starboard.
        setting : array-like, default 1
            From 0, parked, to 1: the highest spin, the trim of most forward force, or full power.
        ship : Ship, optional
            A wing hull needs the ship's shape. For other kinds she gives only the deck height,
            which is otherwise 10 m; it affects a force matrix, and a kite at a given height.

        Returns
        -------
        xarray.Dataset
            ``forward_force`` and ``side_force`` (to starboard) [kN]; ``power`` drawn, negative if
            generated [kW]; and ``running``, the number of devices that are not parked. The
            attributes ``estimated`` and ``seaward_flags`` list the defaults and warnings as JSON.
        """
        return device_forces(self, wind_speed_m_s, wind_angle_deg, setting, ship)

    @property
    def frontal_width(self) -> float:
        """The largest device's width across the wind [m], for spacing and shading; 0 if unknown."""
        for key in ("diameter_m", "chord_m", "width_m"):
            if given := getattr(self, key, None):
                return float(max(given) if isinstance(given, tuple) else np.max(given))
        return float(np.max(getattr(self, "area_m2", None) or 0.0) / np.min(self.height_m or 1.0))

    def groups(self, part: DeviceBuilder) -> Iterator[Group]:
        """Check the devices against the ship, and yield each group of identical ones.

        The built-in kinds override this to build tabulated kernels. Here it compiles `force`.
        """
        keys, limits = dict(self), part.limits()
        lists = {"height_m": part.each("height_m"), "base_height_m": part.bases()}
        if max(lists["height_m"]) > part.ship.length_m:
            raise part.error("height_m", "a height below the ship's length")
        for key, value in keys.items():
            if key in lists or key in _POSITION_KEYS:
                continue
            if value and key in self.per_device_keys():
                lists[key] = part.each(key, value)
            elif type(value) in (int, float):
                part.value(key)
        keys |= dict.fromkeys(_POSITION_KEYS)
        for sizes, at in part.like(*lists.values()).items():
            height, base, *_ = sizes
            one = keys | dict(zip(lists, sizes, strict=True))
            law, parameters = force_law(type(self), one)
            width = self.model_copy(update=one).frontal_width
            if not width:
                message = (
                    f"{type(self).__name__} has no diameter_m, chord_m, width_m or area_m2, so it "
                    "neither shades other devices nor is shaded."
                )
                part.ship.flag("no_device_interaction", message)
            kernel = partial(Formula, law=law)
            yield Group(
                self.kind.replace("_", " "),
                f"of {height:g} m" + f" by {width:.3g} m" * bool(width),
                at,
                Body(base, base + height, width) if width else None,
                partial(pack, kernel, parameters=parameters, height=base + height / 2, **limits),
            )
