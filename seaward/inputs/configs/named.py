"""Configs that settings and tables name: devices in a fleet, farms to compare, ships on lanes."""

import os
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from seaward.core.errors import InputError
from seaward.inputs.config import Config
from seaward.inputs.configs.catalogue import options, search_path
from seaward.inputs.configs.layers import Settings, layered, merged
from seaward.inputs.configs.references import MissingValueError, resolved
from seaward.inputs.device import DeviceSpec
from seaward.inputs.spec import validate

DEFAULT_FARM = "square_2mw"
_HULL_TRADE_DEVICE = "rotor_18x3"  # as conf/study/hull.yaml has it


def _named(group: str, name: str, folders: list[Path]) -> Any:
    return resolved(layered(f"{group}/{name}", {}, folders), folders).get(group)


def named_settings(
    group: str, name: str, config_dir: str | os.PathLike[str] | None = None
) -> Settings:
    """Return every section that one named config sets, such as a farm's `rose` and `traffic`."""
    folders = search_path(None if config_dir is None else Path(config_dir))
    return resolved(layered(f"{group}/{name}", {}, folders), folders)


def named_config(
    group: str, name: str, config_dir: str | os.PathLike[str] | None = None
) -> Settings:
    """Return the keys of one named config, such as the ship `mr_tanker`, as plain data.

    `group` is a folder of configs: "ship", "device", "farm", "family" and so on. The configs in
    `config_dir` replace the built-in ones of the same name. An unknown name raises `InputError`.
    """
    settings = named_settings(group, name, config_dir)
    return dict(
        (settings.get("hull", settings) if group == "family" else settings).get(group) or {}
    )


def _offered(group: str, folders: list[Path]) -> Settings:
    """Every config of a group, but for templates that leave a value to be given."""
    offered = {}
    for name in options(group, folders):
        with suppress(MissingValueError):
            offered[name] = _named(group, name, folders)
    return offered


def _add_devices(settings: Settings, keys: Collection[str], folders: list[Path]) -> None:
    """Offer every device config to the fleet's rows, and let `device` arguments reach them all."""
    fleet = settings["fleet"]
    fleet["devices"] = merged(_offered("device", folders), fleet.get("devices", {}))
    fleet.setdefault("same_device", "device" in keys)
    if fleet.get("default_device") is None:
        fleet["default_device"] = any(key.partition(".")[0] == "device" for key in keys)
    changed = (key.split(".")[1] for key in keys if key.startswith("device."))
    device = settings.get("device")
    changes = {key: device[key] for key in changed if isinstance(device, dict) and key in device}
    fleet["device_changes"] = merged(fleet.get("device_changes", {}), changes)


def _alternative(entry: Any, farm: Settings, folders: list[Path]) -> Any:
    """A farm's config by its name; or a file or some changes, with the rest from `farm`."""
    if isinstance(entry, str) and entry in options("farm", folders):
        return _named("farm", entry, folders)
    return merged(farm | {"name": None}, {"file": entry} if isinstance(entry, str) else entry)


def _add_farms(settings: Settings, folders: list[Path]) -> None:
    drift, traffic = settings.get("drift"), settings.get("traffic")
    if isinstance(drift, dict) and (listed := drift.get("compare")):
        entries = listed if isinstance(listed, list) else [listed]
        drift["compare"] = [_alternative(entry, settings["farm"], folders) for entry in entries]
    if isinstance(traffic, dict) and traffic.get("file"):
        traffic["ships"] = _offered("ship", folders) | (traffic.get("ships") or {})


def _without_unasked_device(config: Config, keys: Collection[str], folders: list[Path]) -> Config:
    """Keep the rotor that the hull study has for a trade off a hull that sails none."""
    if config.study != "hull" or not config.hull or config.hull.trade:
        return config
    if any(key.partition(".")[0] == "device" for key in keys):
        return config
    if config.device != validate(DeviceSpec, _named("device", _HULL_TRADE_DEVICE, folders)):
        return config
    return config.model_copy(update={"device": DeviceSpec(kind="none")})


def build_config(
    compose: Callable[[Mapping[str, str]], Settings],
    keys: Collection[str],
    folders: list[Path],
    check: Callable[[Settings], Config] | None = None,
) -> Config:
    """Resolve the settings, add the named configs that their tables may use, and check them.

    `compose` returns the user's settings, given further groups to pick. `keys` are those that the
    user set. `check` validates the result, by default as a `Config`.
    """
    settings = resolved(compose({}), folders)
    farm = settings.get("farm") or {}
    if settings.get("study") == "drift" and isinstance(farm, dict):
        if not (farm.get("file") or farm.get("grid")):
            settings = resolved(compose({"farm": DEFAULT_FARM}), folders)
        _add_farms(settings, folders)
    if settings.get("study") in ("fleet", "retrofit") and isinstance(settings.get("fleet"), dict):
        _add_devices(settings, keys, folders)
    return _without_unasked_device((check or partial(validate, Config))(settings), keys, folders)


def check_keys_used(keys: Collection[str], config: Config, used: Collection[str]) -> None:
    """Refuse a key that the study would not read, since setting it is probably a mistake."""
    for key in keys:
        if key.split(".")[0] not in used:
            raise InputError(
                f"{key}: the {config.study} study does not read this; it reads {', '.join(used)}"
            )
