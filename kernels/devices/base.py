"""What the ship model needs from any wind device."""

from abc import abstractmethod

import equinox as eqx
import jax.numpy as jnp

from kernels.arrays import Cases, Mask, Scalar
from kernels.constants import AIR_DENSITY
from kernels.loads import Loads
from kernels.wind import Wind, apparent_wind, height_factor


class Device(eqx.Module):
    """One or more like devices at one height, acting at their common centre.

    A device has one control, its *setting*: 0 is parked and 1 is as much as it can give.
    """

    count: Scalar
    x: Scalar
    y: Scalar
    height: Scalar  # of the centre of effort, above the water
    flat_out: Scalar  # 1: run as hard as the ship's limits allow; 0: trim for least fuel

    @abstractmethod
    def unit_force(self, wind: Wind, side: Cases, setting: Cases) -> tuple[Cases, Cases, Cases]:
        """Surge force, sway force and power drawn by one device in an apparent wind.

        `side` is +1 when it is set for wind from starboard and -1 for port.
        """

    @abstractmethod
    def may_run(self, wind: Wind) -> Mask:
        """Whether an apparent wind lies within the device's operating range."""

    def wind(self, true: Wind, exponent: Cases | float, surge: Cases, sway: Cases | float) -> Wind:
        """The apparent wind at the device's height."""
        return apparent_wind(true, height_factor(self.height, exponent), surge, sway)

    def loads(
        self, true: Wind, exponent: Cases | float, surge: Cases, sway: Cases | float, setting: Cases
    ) -> tuple[Loads, Cases]:
        """Loads on the ship, and the power drawn, by all the devices."""
        # The true wind fixes the tack: were leeway to flip it, the balance could have no root.
        side = jnp.where(true.starboard < 0, -1.0, 1.0)
        x, y, power = self.unit_force(self.wind(true, exponent, surge, sway), side, setting)
        x, y = self.count * x, self.count * y
        return Loads(x, y, self.x * y - self.y * x, self.height * y), self.count * power


Rig = tuple[Device, ...]


def lift_and_drag_force(
    wind: Wind, side: Cases, area: Scalar, lift: Cases, drag: Cases
) -> tuple[Cases, Cases]:
    """Surge and sway force from lift and drag coefficients."""
    scale = 0.5 * AIR_DENSITY * area * wind.speed
    return (
        scale * (side * lift * wind.starboard - drag * wind.ahead),
        -scale * (side * lift * wind.ahead + drag * wind.starboard),
    )
