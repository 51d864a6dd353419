"""A ship as the router needs her: her model, her seakeeping limits and her performance table."""

from dataclasses import dataclass, replace
from functools import cached_property

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from seaward.core.errors import InputError
from seaward.inputs.config import Operation
from seaward.inputs.particulars import ShipParticulars
from seaward.inputs.seamanship import SEA_MARGIN, SeamanshipSpec
from seaward.inputs.voyage import SeakeepingSpec
from seaward.kernels.arrays import Cases, as_float, pack
from seaward.kernels.backend import for_blocks
from seaward.kernels.by_ship import on_host
from seaward.kernels.constants import GRAVITY, KNOT
from seaward.kernels.devices.base import Rig
from seaward.kernels.route.passage import RateTable
from seaward.kernels.route.settle import WIND_STEP
from seaward.kernels.ship.flags import Flag
from seaward.kernels.ship.model import Conditions, ShipModel
from seaward.kernels.ship.operate import STEERAGE_SPEED, Solution
from seaward.kernels.ship.seakeeping import Seakeeping, bow_table
from seaward.kernels.wind import wind_sea
from seaward.ship.ship import Ship, seakeeping_form, solve

_SPEEDS, _WINDS, _ANGLES = 14, 21, 24
_HEAD_SEA = np.s_[:, 6, _ANGLES // 2]
_NO_STEADY_STATE = 1.3  # the severity that keeps the router away from it
_FORECASTLE_M = 2.3


_wind_sea = jax.jit(wind_sea)


def _motions(seakeeping: Seakeeping, sea: Float[Array, "4 step"]) -> Float[Array, "3 step"]:
    return jnp.stack([seakeeping.severity(*sea), *seakeeping.at_bow(*sea)])


@jax.jit
def _rough(ship: ShipModel, seakeeping: Seakeeping, c: Conditions) -> tuple[Cases, Cases]:
    sea = c.speed, c.wave_height, c.wave_period, c.wave_angle
    return seakeeping.severity(*sea), -ship.waves.loads(*sea).x


@dataclass(frozen=True, eq=False)
class RoutingShip:
    ship: ShipModel
    rig: Rig
    seakeeping: Seakeeping
    least_speed: float
    own_sea: bool  # whether the weather has waves of its own
    least_power: float = 0.0  # W
    max_wind: float = np.inf  # m/s
    unthrottled: "RoutingShip | None" = None  # if she is held to one power, the ship that is not

    @cached_property
    def top_power(self) -> float:
        """The highest brake power [W] that she holds."""
        return float(self.ship.limits.power)

    @cached_property
    def on_host(self) -> tuple[ShipModel, Rig]:
        """The ship and her rig with NumPy's arrays, which is how the balance takes them."""
        return on_host((self.ship, self.rig))

    def at_power(self, power: float | None) -> "RoutingShip":
        """Return the ship with her engine held to one brake power [W], if one is given."""
        if power is None:
            return self
        limit = jnp.asarray(min(max(power, self.least_power), self.top_power), float)
        model = eqx.tree_at(lambda ship: ship.limits.power, self.ship, limit)
        return replace(self, ship=model, least_power=0.0, unthrottled=self.unthrottled or self)

    def in_a_seaway(self, c: Conditions) -> Float[np.ndarray, "3 step"]:
        """Give the severity, the bow's acceleration [m/s²] and the chance of water on deck.

        The severity is the wave height or the wind speed over its limit, whichever is the higher.
        """
        sea = np.array([c.speed, c.wave_height, c.wave_period, c.wave_angle])
        found = np.array(for_blocks(_motions, tuning="little_work")(self.seakeeping, sea))
        found[0] = np.maximum(found[0], np.asarray(c.wind_speed) / self.max_wind)
        return found

    @cached_property
    def top_speed(self) -> float:
        """The highest speed [m/s] that the ship's model covers."""
        return float(self.ship.calm_water.top_speed)

    @cached_property
    def _table(self) -> tuple[Conditions, Solution]:
        """The balance by speed and wind. Power is smooth without its limit, which is left out."""
        if self.unthrottled:
            return self.unthrottled._table
        speeds = np.linspace(self.least_speed, self.top_speed, _SPEEDS)
        wind = WIND_STEP * np.arange(_WINDS)[:, None]
        angle = np.linspace(-np.pi, np.pi, _ANGLES + 1)
        axes = speeds[:, None, None], wind, angle, *_wind_sea(wind), angle
        grid = Conditions(*map(as_float, np.broadcast_arrays(*axes)))
        return grid, solve(self.ship.without_power_limit(), self.rig, grid)

    @cached_property
    def speed_limits(self) -> Float[Array, "wind_speed wind_angle 2"]:
        """The highest speeds [m/s] within the least and within the highest load, by her table."""
        power = np.cbrt(np.maximum(self._table[1].state.brake_power, 0))[..., None]
        excess = power - np.cbrt([self.least_power, self.top_power])
        rows = np.arange(_SPEEDS - 1).reshape(-1, 1, 1, 1)
        below = np.where(excess[:-1] < 0, rows, 0).max(axis=0)
        low, high = np.take_along_axis(excess, np.stack([below, below + 1]), axis=0)
        share = (below - low / np.maximum(high - low, 1e-9)) / (_SPEEDS - 1)
        speeds = self.least_speed + share * (self.top_speed - self.least_speed)
        return as_float(np.clip(speeds, min(STEERAGE_SPEED, self.least_speed), self.top_speed))

    @cached_property
    def rates(self) -> RateTable:
        ship, seakeeping = self.ship, self.seakeeping
        if self.unthrottled:
            return replace(self.unthrottled.rates, power_limit=jnp.asarray(self.top_power, float))
        (grid, solved), free = self._table, ship.without_power_limit()
        severity, resistance = map(np.asarray, _rough(ship, seakeeping, grid))
        lost = _NO_STEADY_STATE * np.asarray(solved.flags & Flag.UNCONVERGED.value > 0)
        severity = lost if self.own_sea else np.maximum(severity, lost)
        severity = np.maximum(severity, np.asarray(grid.wind_speed) / self.max_wind)
        # The power per newton of added resistance comes from a moderate head sea, with no devices.
        ahead = Conditions(*(part[_HEAD_SEA] for part in grid))._replace(wind_speed=jnp.zeros(()))
        calm = ahead._replace(wave_height=jnp.zeros(()))
        rough, smooth = (solve(free, (), c).state.brake_power for c in (ahead, calm))
        cubic = RateTable.cubic(grid.speed / self.top_speed)
        state = solved.state
        values = np.stack(
            [state.fuel_rate / cubic, state.brake_power / cubic, severity, resistance], -1
        )
        return RateTable(
            least_speed=jnp.asarray(self.least_speed, float),
            top_speed=jnp.asarray(self.top_speed, float),
            wind_step=jnp.asarray(WIND_STEP, float),
            power_limit=jnp.asarray(ship.limits.power, float),
            values=jnp.asarray(values, float),
            power_per_newton=jnp.asarray((rough - smooth) / resistance[_HEAD_SEA], float),
            engine=ship.engine,
            waves=ship.waves,
            seakeeping=seakeeping,
            least_load=jnp.asarray(self.least_power / self.top_power, float),
        )


def _add_limits(p: ShipParticulars, spec: SeakeepingSpec) -> None:
    p.values |= {key: value for key, value in spec if value is not None}
    freeboard = p.depth_m - p.draught_m
    p.estimate("bow_height_m", freeboard + _FORECASTLE_M, "freeboard and a 2.3 m forecastle")
    limit = float(np.interp(p.length_m, (100, 330), (0.275, 0.05)))
    p.estimate("max_bow_acceleration_g", limit, "NORDFORSK's 0.275 g at 100 m to 0.05 g at 330 m")


def with_seakeeping_limits(ship: Ship, spec: SeakeepingSpec) -> Ship:
    """Return a copy whose particulars hold the seakeeping limits, given or estimated."""
    _add_limits(p := ship.particulars.writable(), spec)
    return replace(ship, particulars=p.frozen())


def estimate_limits(vessel: Ship, spec: SeakeepingSpec) -> None:
    """Do the same in place, for a ship from `describe`."""
    _add_limits(vessel.particulars, spec)


def _model(ship: Ship, operation: Operation, highest_load: float) -> ShipModel:
    return ship.model(operation.model_copy(update={"max_engine_load": highest_load}))


def usual_speed_kn(ship: Ship, operation: Operation, seamanship: SeamanshipSpec) -> float:
    """Give the service speed, or one that she can hold if that was taken from the design speed.

    That is her speed in calm water at her highest load less a sea margin, if it is the lower.
    """
    if (
        not seamanship.is_prudent
        or ship.particulars.methods.get("service_speed_kn") != "the design speed"
    ):
        return ship.service_speed_kn
    model = _model(ship, operation, seamanship.loads(operation.max_engine_load)[1])
    model = eqx.tree_at(lambda m: m.limits.power, model, model.limits.power / (1 + SEA_MARGIN))
    calm = Conditions(*jnp.array([ship.service_speed_kn * KNOT, 0, 0, 0, 0, 0])[:, None])
    return round(float(solve(model, (), calm).speed[0]) / KNOT, 2)


def routing_ships(
    vessel: Ship,
    operation: Operation,
    least_speed_kn: float,
    has_waves: bool,
    seamanship: SeamanshipSpec | None = None,
) -> tuple[RoutingShip, RoutingShip]:
    """Model the ship without and with her devices. If she has no limits, the defaults are used."""
    if "max_wave_height_m" not in vessel.particulars.values:
        vessel = with_seakeeping_limits(vessel, SeakeepingSpec())
    seamanship = seamanship or SeamanshipSpec()
    least, highest = seamanship.loads(operation.max_engine_load)
    p = vessel.particulars
    ship = _model(vessel, operation, highest)
    least_power, top_power = least * float(ship.engine.mcr), float(ship.limits.power)
    if least_power > top_power * (1 + 1e-6):
        raise InputError(
            f"seamanship.least_load: {least:g} of MCR is {least_power / 1000:,.0f} kW, but the "
            f"engine of {vessel.name} is limited to {top_power / 1000:,.0f} kW; expected less"
        )
    limits = least_speed_kn * KNOT, has_waves, least_power, seamanship.wind_limit
    top = ship.calm_water.top_speed
    seakeeping = pack(
        Seakeeping,
        top_speed=top,
        bow=bow_table(seakeeping_form(p), top, short_crested=operation.short_crested),
        bow_height=p["bow_height_m"],
        max_wave_height=p["max_wave_height_m"],
        max_acceleration=p["max_bow_acceleration_g"] * GRAVITY,
        max_wetness=p["max_deck_wetness"],
    )
    plain, wind = (RoutingShip(ship, rig, seakeeping, *limits) for rig in ((), vessel.rig()))
    return plain, wind if wind.rig else plain
