"""summary.json: its plain values and its text. A large fleet's has millions of values."""

import json
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_json

from seaward.core.flags import ResultFlag, SetAside
from seaward.core.formatting import Plain, seven_figures

_LONG_LIST = 100  # entries
_AT_ONCE = 16_384  # values


def _of_one_type(kind: type, values: list[Any]) -> list[Any]:
    if issubclass(kind, float):
        return seven_figures(np.array(values))
    if issubclass(kind, np.generic):
        return _each_plain([value.item() for value in values])
    if issubclass(kind, ResultFlag | SetAside):
        return [dict(zip(kind._fields, value, strict=True)) for value in values]
    if kind is Plain:
        return list(map(dict, values))
    if issubclass(kind, dict):
        inner = iter(_each_plain(list(chain.from_iterable(map(dict.values, values)))))
        return [dict(zip(keys, inner, strict=False)) for keys in values]
    if issubclass(kind, list | tuple):
        inner = iter(_each_plain(list(chain.from_iterable(values))))
        return [list(islice(inner, len(value))) for value in values]
    return values


def _each_plain(values: list[Any]) -> list[Any]:
    """Convert all the values of each type together, one level of the document at a time."""
    converted = []
    for start in range(0, len(values), _AT_ONCE):
        some = values[start : start + _AT_ONCE]
        codes, kinds = pd.factorize(np.fromiter(map(type, some), object))
        held = np.fromiter(some, object)
        for code, kind in enumerate(kinds):
            if kind is not str:
                own = codes == code
                held[own] = np.fromiter(_of_one_type(kind, held[own].tolist()), object)
        converted += held.tolist()
    return converted


def plain(document: dict[str, Any]) -> dict[str, Any]:
    """Copy a document for JSON: NaN becomes None, and numbers keep float32's seven digits."""
    return dict(_each_plain([document])[0])


def json_text(document: dict[str, Any]) -> str:
    """Indented JSON. A long list has a line for each entry, which is much faster to write."""
    indented = json.JSONEncoder(indent=2, allow_nan=False).encode
    parts: list[str] = []  # joined once, since the whole may be hundreds of megabytes
    for key, value in document.items():
        parts.append(f"{',' if parts else '{'}\n  {indented(key)}: ")
        if isinstance(value, list) and len(value) > _LONG_LIST:
            for i, entry in enumerate(value):
                line = to_json(entry, ensure_ascii=True, inf_nan_mode="null").decode()
                parts += [",\n    " if i else "[\n    ", line]
            parts.append("\n  ]")
        else:
            parts.append(indented(value).replace("\n", "\n  "))
    return "".join([*parts, "\n}\n"])
