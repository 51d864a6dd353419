"""Configs that the drift study names: its default farm, layouts to compare, and ships on lanes."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from flows.catalogue import options

Settings = dict[str, Any]
DEFAULT_FARM = "square_2mw"


def _alternative(entry: Any, farm: Settings, named: Callable[[str], Settings | None]) -> Any:
    """A farm's config by its name; or a file or some changes, with the rest from `farm`."""
    if isinstance(entry, str):
        if found := named(entry):
            return found["farm"]
        entry = {"file": entry}
    if not isinstance(entry, dict):
        return entry
    return OmegaConf.to_container(OmegaConf.merge(farm | {"name": None}, entry))


def with_farms(
    settings: Settings,
    overrides: Sequence[str],
    folders: list[Path],
    compose: Callable[[str, Sequence[str]], Settings],
) -> Settings:
    def named(name: str) -> Settings | None:
        return compose(f"farm/{name}", ()) if name in options("farm", folders) else None

    farm = settings.get("farm") or {}
    if settings.get("study") != "drift" or not isinstance(farm, dict):
        return settings
    if not (farm.get("file") or farm.get("grid")):
        settings = compose("config", [f"farm={DEFAULT_FARM}", *overrides])
    drift, traffic = settings.get("drift"), settings.get("traffic")
    if isinstance(drift, dict) and (listed := drift.get("compare")):
        entries = listed if isinstance(listed, list) else [listed]
        drift["compare"] = [_alternative(entry, settings["farm"], named) for entry in entries]
    if isinstance(traffic, dict) and traffic.get("file"):
        offered = {name: compose(f"ship/{name}", ())["ship"] for name in options("ship", folders)}
        traffic["ships"] = offered | traffic.get("ships", {})
    return settings
