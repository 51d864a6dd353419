"""A ship, a route and the weather together. The library and the voyage study both sail this."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from seaward.chart.waters import Waters
from seaward.core.errors import InputError
from seaward.inputs.config import Operation
from seaward.inputs.seamanship import SeamanshipSpec
from seaward.inputs.voyage import SailingSpec
from seaward.kernels.constants import HOUR, KNOT
from seaward.routing.forecast import Forecaster
from seaward.routing.fuel_prices import FuelPrices
from seaward.routing.grid import RouteGrid, route_grid_along
from seaward.routing.router import Case, Outcome, Router, overlapping, steps_for
from seaward.routing.routing_ship import RoutingShip, routing_ships
from seaward.routing.simulation import Log
from seaward.ship.ship import Ship
from seaward.weather import Weather

if TYPE_CHECKING:
    from seaward.routing.route import Route


def search_grid(route: "Route", settings: SailingSpec) -> RouteGrid:
    """Lay the cross-sections that the optimiser searches along the shortest way by sea."""
    grid = route_grid_along(route.chart, route.shortest, settings.legs)
    return replace(grid, prices=FuelPrices.of(route.settings))


def asked_duration(
    ship: Ship,
    route: "Route",
    settings: SailingSpec,
    hours: float | None = None,
    speed_kn: float | None = None,
    power_kw: float | None = None,
    usual_kn: float | None = None,
) -> tuple[float, bool]:
    """Give the duration [s] of a voyage, and whether it is firm or may be put back by the weather.

    It comes from the first there is of the hours, the speed, the route's schedule and the ship's
    usual speed. The hours and a schedule are firm. For least time, or at a given power, it is only
    a first guess.
    """
    if hours:
        return hours * HOUR, True
    if power_kw:  # by the cube law, from a design speed at 75% of MCR
        speed_kn = ship.design_speed_kn * (power_kw / (0.75 * ship.mcr_kw)) ** (1 / 3)
    given, least_time = route.given, settings.objective == "time"
    if given and given.seconds is not None and not (speed_kn or least_time):
        return float(given.seconds.sum()), True
    own = ship.design_speed_kn if least_time else usual_kn or ship.service_speed_kn
    track = given.route if given else search_grid(route, settings).route
    return track.seconds_at((speed_kn or own) * KNOT), False


@dataclass(frozen=True, eq=False)
class Voyage:
    """All that is the same for every departure. It pickles without its compiled models."""

    ship: Ship  # with her seakeeping limits
    route: "Route"
    weather: Weather
    settings: SailingSpec
    operation: Operation
    is_optimised: bool = True  # or else a user's route needs no shortest way beside it
    seamanship: SeamanshipSpec = field(default_factory=SeamanshipSpec)
    forecaster: Forecaster | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def ships(self) -> tuple[RoutingShip, RoutingShip]:
        """The ship without and with her devices."""
        least_kn, has_waves = self.settings.min_speed_kn, self.weather.has_waves
        return routing_ships(self.ship, self.operation, least_kn, has_waves, self.seamanship)

    def power_of(self, power_kw: float | None, key: str) -> float | None:
        """Check that the engine can hold a power that is asked, and give it in watts."""
        least_kw, top_kw = self.ships[0].least_power / 1000, self.ships[0].top_power / 1000
        if power_kw and not least_kw - 0.5 <= power_kw <= top_kw + 0.5:
            raise InputError(
                f"{key}: expected {least_kw:,.0f} to {top_kw:,.0f} kW, which the engine can hold, "
                f"got {power_kw:,.0f}. The keys least_load and continuous_load of seamanship set "
                "that range"
            )
        return power_kw and 1000 * power_kw

    @cached_property
    def router(self) -> Router:
        route, given = self.route, self.route.given
        if given and not self.is_optimised:
            grid = RouteGrid(Waters(), given.route, np.arange(len(given.route.points)))
        else:
            grid = search_grid(route, self.settings)
        steps = steps_for([grid.route, *([given.route] if given else [])], self.settings.step_nm)
        least_time = self.settings.objective == "time"
        return Router(
            grid, self.weather, steps, least_time, False, self.seamanship, self.forecaster
        )

    def sail(self, ship: RoutingShip, cases: Sequence[Case]) -> Iterator[Log]:
        """Sail the route as it is, to its own schedule if it has one, or else steadily."""
        router, given = self.router, self.route.given
        plan = given.seconds if given and self.seamanship.steady == "speed" else None
        for run in overlapping(cases, self.weather.clock):
            track = router.track(given.route if given else router.grid.route, run)
            for case in run:
                yield router.follow(ship, track, case, plan)

    def optimise(
        self, ships: Sequence[RoutingShip], cases: Sequence[Case]
    ) -> Iterator[list[Outcome]]:
        """Give the direct and the optimised voyage of each ship, for each case."""
        return self.router.voyages(ships, cases)
