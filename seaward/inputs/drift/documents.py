"""YAML and JSON files, with windIO's `!include`."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from seaward.arrays import Matrix
from seaward.inputs.files import Files
from seaward.inputs.table import MAX_BYTES, _decode
from seaward.notices import InputError

_SUFFIXES = (".yaml", ".yml", ".json", ".geojson")
_DEEPEST_INCLUDE = 8
_MOST_VALUES = 2_000_000


class Included:
    """A file that is read only if something in it is needed."""

    def __init__(self, files: Files, path: Path, depth: int) -> None:
        self.files, self.path, self.depth = files, path, depth


def is_document(path: str) -> bool:
    return path.lower().endswith(_SUFFIXES)


def read_document(files: Files, path: str | Path, depth: int = 0) -> Any:
    path = Path(path)
    if depth > _DEEPEST_INCLUDE or not is_document(path.name):
        raise InputError(f"{path.name}: expected YAML or JSON that does not include itself")
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: a file may have at most {MAX_BYTES // 10**6} MB")
    files.digests[str(path)] = hashlib.sha256(data).hexdigest()
    text = _decode(path.name, data, files.encoding, files.notes).rstrip("\x1a")

    class Loader(yaml.SafeLoader):
        pass

    Loader.add_constructor(
        "!include", lambda _, node: Included(files, path.parent / str(node.value), depth + 1)
    )
    try:
        return json.loads(text) if "json" in path.suffix.lower() else yaml.load(text, Loader)
    except (ValueError, yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path.name}: cannot be read ({' '.join(str(error).split())})") from None


def dig(node: Any, *keys: str) -> Any:
    """What lies under the keys, through any includes; None if one of them is missing."""
    while isinstance(node, Included):
        node = read_document(node.files, node.path, node.depth)
    if not keys:
        return node
    return dig(node.get(keys[0]), *keys[1:]) if isinstance(node, dict) else None


def numbers(node: Any, place: str) -> Matrix:
    """A number, or lists of them of any depth."""
    size, first = 1, node
    while isinstance(first, list) and first and size <= _MOST_VALUES:
        size, first = size * max(len(first), 2), first[0]
    try:
        values = np.array(node if size <= _MOST_VALUES else None, float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if not values.size or not np.isfinite(values).all():
        raise InputError(f"{place}: expected numbers")
    return values
