"""The devices' settings that burn least within the ship's limits."""

from functools import partial

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool

from kernels.arrays import Cases, Mask
from kernels.devices.base import Rig
from kernels.search import minimise_on_unit_interval
from kernels.ship.balance import Balance, Seaway, Settings, balance_in
from kernels.ship.model import Ship

# Far above any change in fuel, which is counted as a share of the parked ship's.
_FLAT_OUT_REWARD = 100.0


def breaches(ship: Ship, state: Balance, parked: Balance) -> tuple[Mask, Mask, Mask]:
    """Whether a state passes the rudder limit, the heel limit, or has thrust to spare.

    Where the weather alone passes a limit, the devices may not make it worse.
    """
    rudder = jnp.abs(state.rudder) > jnp.maximum(ship.limits.rudder, jnp.abs(parked.rudder))
    return (
        rudder | (parked.converged & ~state.converged),
        jnp.abs(state.heel) > jnp.maximum(ship.limits.heel, jnp.abs(parked.heel)),
        state.thrust < jnp.minimum(0.0, parked.thrust),
    )


def best_settings(ship: Ship, rig: Rig, sea: Seaway) -> Settings:
    """Trim for the whole ship's fuel, so leeway, rudder drag and drive power all count.

    All devices are first trimmed together; unlike ones are then trimmed in turn.
    """
    if not rig:
        return ()
    stopped = tuple(jnp.zeros_like(sea.speed) for _ in rig)
    parked = balance_in(ship, rig, sea, stopped)
    may_run = [d.may_run(d.wind(sea.wind, ship.wind_exponent, sea.speed, 0.0)) for d in rig]

    def move(settings: Settings, moving: Bool[Array, " device"], x: Cases) -> Settings:
        return tuple(jnp.where(moving[i], x * may_run[i], now) for i, now in enumerate(settings))

    def cost(settings: Settings, moving: Bool[Array, " device"], x: Cases) -> Cases:
        trial = move(settings, moving, x)
        state = balance_in(ship, rig, sea, trial)
        rudder, heel, thrust = breaches(ship, state, parked)
        effort = sum(device.flat_out * setting for device, setting in zip(rig, trial, strict=True))
        value = state.fuel_rate / parked.fuel_rate - _FLAT_OUT_REWARD * effort
        return jnp.where(rudder | heel | thrust, jnp.inf, value)

    def sweep(
        best: tuple[Settings, Cases], moving: Bool[Array, " device"]
    ) -> tuple[tuple[Settings, Cases], None]:
        settings, least = best
        line = partial(cost, settings, moving)
        at_zero = least if len(rig) == 1 else line(stopped[0])
        x, value = minimise_on_unit_interval(line, at_zero)
        pairs = zip(move(settings, moving, x), settings, strict=True)
        kept = tuple(jnp.where(value < least, new, old) for new, old in pairs)
        return (kept, jnp.minimum(value, least)), None

    sweeps = jnp.ones((1, len(rig)), bool)
    if len(rig) > 1:
        sweeps = jnp.concatenate([sweeps, jnp.eye(len(rig), dtype=bool)])
    (settings, _), _ = lax.scan(sweep, (stopped, jnp.ones_like(sea.speed)), sweeps)
    return settings
