"""From `key=value` arguments, through Hydra, to checked settings."""

import re
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from flows.catalogue import GROUPS, options
from flows.farms import with_farms
from seaward.inputs.config import Config
from seaward.inputs.spec import validate
from seaward.notices import InputError, suggest

_ARGUMENT = re.compile(r"(\+{0,2})([A-Za-z_][\w.]*)=(.*)", re.DOTALL)


def split(argument: str) -> tuple[str, str]:
    if not (match := _ARGUMENT.fullmatch(argument)):
        raise InputError(f"{argument!r}: expected key=value")
    return match[2], match[3]


def choices(argument: str, *, single: bool = False) -> list[str]:
    """The values that an argument sweeps over. Text that Hydra cannot parse is one value."""
    _, value = split(argument)
    quoted = [QuotedString(value, Quote.single).with_quotes()]
    try:
        override = OverridesParser.create().parse_override(f"key={value}")
        if override.is_sweep_override():
            return quoted if single else list(override.sweep_string_iterator())
    except HydraException:
        if not value.startswith(("[", "{")):
            return quoted
        raise InputError(
            f"{argument!r}: expected a list such as [a,b]; quote each odd item"
        ) from None
    return [value]


@contextmanager
def _hydra(folders: list[Path]) -> Iterator[None]:
    """Hydra over a merged copy of the folders.

    Its own search path would let a built-in config hide the user's of the same name.
    """

    def sample(name: str) -> str:
        paths = [folder / "samples" / name for folder in folders]
        return str(next((path for path in paths if path.exists()), paths[0]))

    OmegaConf.register_new_resolver("sample", sample, replace=True)
    with TemporaryDirectory() as merged:
        for group in ("", *GROUPS):
            (Path(merged) / group).mkdir(exist_ok=True)
            for path in options(group, folders).values():
                shutil.copyfile(path, Path(merged) / group / path.name)
        try:
            with initialize_config_dir(merged, version_base="1.3"):
                yield
        except (HydraException, OmegaConfBaseException, YAMLError, ValueError) as error:
            reason = " ".join(str(error.__cause__ or error).split("\n\n")[0].split())
            raise InputError(f"the config cannot be read: {reason.replace(merged, '.')}") from None


def _compose(name: str, overrides: Sequence[str] = ()) -> dict[str, Any]:
    settings = OmegaConf.to_container(
        compose(name, list(overrides)), resolve=True, throw_on_missing=True
    )
    if not isinstance(settings, dict):
        raise InputError(f"{name}.yaml: expected keys with values")
    return {str(key): value for key, value in settings.items()}


def _override(argument: str, folders: list[Path]) -> str:
    """Any key may be set, listed in a config or not; the settings' model finds misspelt ones."""
    key, value = split(argument)
    if key not in GROUPS:
        return f"++{key}={value}"
    if value not in (known := options(key, folders)):
        raise InputError(
            f"{key}: expected {', '.join(known)}, got {value!r}{suggest(value, known)}"
        )
    return f"{key}={value}"


def _add_devices(settings: dict[str, Any], keys: list[str], folders: list[Path]) -> None:
    """Offer every device config to the fleet's rows, and let `device` arguments reach them all."""
    fleet = settings["fleet"]
    offered = {
        name: _compose(f"device/{name}").get("device") for name in options("device", folders)
    }
    fleet["devices"] = OmegaConf.to_container(OmegaConf.merge(offered, fleet.get("devices", {})))
    fleet.setdefault("same_device", "device" in keys)
    changed = (key.split(".")[1] for key in keys if key.startswith("device."))
    fleet["device_changes"] = fleet.get("device_changes", {}) | {
        k: settings["device"][k] for k in changed
    }


def settings_from(arguments: Sequence[str], folders: list[Path]) -> Config:
    keys = [split(argument)[0] for argument in arguments]
    with _hydra(folders):
        overrides = [_override(argument, folders) for argument in arguments]
        settings = with_farms(_compose("config", overrides), overrides, folders, _compose)
        if settings.get("study") == "fleet" and isinstance(settings.get("fleet"), dict):
            _add_devices(settings, keys, folders)
    return validate(Config, settings)


def check_all_used(arguments: Sequence[str], config: Config, used: Collection[str]) -> None:
    """An argument that the study would not read is a mistake, and not to be passed over."""
    for key, _ in map(split, arguments):
        if key.split(".")[0] not in used:
            raise InputError(
                f"{key}: the {config.study} study does not read this; it reads {', '.join(used)}"
            )
