"""Finding the studies and devices that users add from their own files and packages."""

import hashlib
import inspect
import os
import sys
import sysconfig
from functools import cache
from importlib import import_module
from importlib.metadata import distributions, entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from seaward.core.errors import InputError

VARIABLE = "SEAWARD_PLUGINS"
_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


@cache
def _load_file(path: Path) -> None:
    if getattr(sys.modules.get(path.stem), "__file__", None) == str(path):
        return
    name = f"seaward_plugin_{path.stem}" if path.stem in sys.modules else path.stem
    spec = spec_from_file_location(name, path)
    if spec is None or spec.loader is None or not path.is_file():
        raise FileNotFoundError("there is no such file")
    sys.modules[name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)


def load_plugin_files() -> None:
    """Import the files and modules that SEAWARD_PLUGINS lists, so that their classes register."""
    for entry in filter(None, map(str.strip, os.environ.get(VARIABLE, "").split(","))):
        try:
            if entry.endswith(".py"):
                _load_file(Path(entry).resolve())
            else:
                import_module(entry)
        except Exception as error:
            raise InputError(
                f"{VARIABLE}: {entry} cannot be imported ({type(error).__name__}: {error})"
            ) from None


def has_plugins() -> bool:
    """Tell whether any file or installed package adds to Seaward."""
    groups = (point.group for one in distributions() for point in one.entry_points)
    return bool(os.environ.get(VARIABLE)) or any(name.startswith("seaward.") for name in groups)


def entry_point_names(group: str) -> list[str]:
    return sorted(entry_points(group=group).names)


def load_entry_point(group: str, name: str) -> Any:
    """What an installed package offers under this name, or None."""
    for point in entry_points(group=group, name=name):
        try:
            return point.load()
        except Exception as error:
            raise InputError(
                f"{name}: {point.value} cannot be imported ({type(error).__name__}: {error})"
            ) from None
    return None


def is_users_own(module: ModuleType) -> bool:
    """Whether a module is a loose file, which a worker on another machine would not have."""
    file = getattr(module, "__file__", None) or ""
    top = module.__name__.partition(".")[0]
    is_loose = file.endswith(".py") and not file.startswith(_INSTALLED)
    return (
        is_loose
        and top != "seaward"
        and not {"site-packages", "dist-packages"} & {*Path(file).parts}
    )


def _code_text(code: CodeType) -> str:
    constants = (_code_text(c) if isinstance(c, CodeType) else repr(c) for c in code.co_consts)
    return f"{code.co_code.hex()} {code.co_names} {list(constants)}"


def source_digest(plugin: type | ModuleType) -> str:
    """A digest of a user's code, so that a run does not reuse what an earlier version computed.

    It covers the whole file. A class from a notebook has no file, so its methods and constants
    stand for it.
    """
    module = plugin if isinstance(plugin, ModuleType) else inspect.getmodule(plugin)
    file = Path(getattr(module, "__file__", None) or "")
    if file.is_file():
        return hashlib.sha256(file.read_bytes()).hexdigest()
    parts = [
        _code_text(value.__code__) if inspect.isfunction(value) else repr(value)
        for value in (vars(plugin) | (vars(module) if module else {})).values()
        if inspect.isfunction(value) or type(value) in (int, float)
    ]
    return hashlib.sha256(str(parts).encode()).hexdigest()
