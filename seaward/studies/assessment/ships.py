"""A run's ships. The stored `ship` axis has an entry for each trade of each ship."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from jaxtyping import Bool, Int

from seaward.core.arrays import Vector
from seaward.core.flags import ResultFlag
from seaward.rules.columns import Column, as_text

NO_DEVICES = "none"  # as the stored `devices` says it


@dataclass(frozen=True)
class Ships:
    """Which trades belong to which ship. In the arrays here, trades or ships are the last axis."""

    of_trade: Int[np.ndarray, " trade"]  # each trade's ship
    first: Int[np.ndarray, " ship"]  # each ship's first trade; her others follow it

    @classmethod
    def named(cls, names: Any) -> Self:
        """From the name of each trade's ship."""
        of_trade = pd.factorize(as_text(names))[0]
        return cls(of_trade, np.unique(of_trade, return_index=True)[1])

    @classmethod
    def of(cls, results: xr.Dataset) -> Self:
        return cls.named(results.get("trade_of", results["ship"]).values)

    def __len__(self) -> int:
        return len(self.first)

    @property
    def trade_counts(self) -> Int[np.ndarray, " ship"]:
        return np.bincount(self.of_trade)

    def sum(self, by_trade: Any) -> Column:
        return np.add.reduceat(np.asarray(by_trade, float), self.first, axis=-1)

    def mean(self, by_trade: Any, weights: Any) -> Column:
        shares = np.asarray(weights) / self.sum(weights)[..., self.of_trade]
        return self.sum(np.asarray(by_trade) * shares)

    def join(self, texts: Any, separator: str) -> list[str]:
        """Each ship's distinct texts, in one."""
        if len(self) == len(self.of_trade):
            return list(texts)
        parts = np.split(np.asarray(texts, object), self.first[1:])
        return [separator.join(filter(None, dict.fromkeys(part))) for part in parts]


class StoredInputs:
    """The ships' given and estimated numbers, as columns by trade. A missing one is NaN."""

    def __init__(self, results: xr.Dataset) -> None:
        self._values = results["input_value"].values
        self._position = {key: i for i, key in enumerate(results["input"].values.tolist())}
        self._methods = results["input_method"]

    def __getitem__(self, key: str) -> Vector:
        if key not in self._position:
            return np.full(len(self._values), np.nan)
        return np.asarray(self._values[:, self._position[key]], float)

    def is_estimated(self, key: str) -> Bool[np.ndarray, " trade"]:
        if key not in self._position:
            return np.zeros(len(self._values), bool)
        return np.asarray(as_text(self._methods[:, self._position[key]].values) != "")


class ShipFlags:
    """Each ship's flags, added for all the ships that a condition holds for."""

    def __init__(self, count: int) -> None:
        self.by_ship: list[list[ResultFlag]] = [[] for _ in range(count)]

    def add(self, code: str, where: Any, message: str, *columns: Any) -> None:
        """`message` is formatted with each ship's entries in `columns`."""
        for i in np.flatnonzero(where).tolist():
            self.by_ship[i].append(ResultFlag(code, message.format(*(c[i] for c in columns))))


def roll_up(ships: list[dict[str, Any]]) -> list[ResultFlag]:
    """One note for each kind of flag that ships have, with an example."""
    counts = Counter(code for ship in ships for code in dict(ship["flags"]))
    examples = {code: (s["name"], text) for s in reversed(ships) for code, text in s["flags"]}
    notes = []
    for code, count in counts.most_common():
        name, text = examples[code]
        whose = f"{count:,} of {len(ships):,} ships, such as {name}" if count > 1 else name
        notes.append(ResultFlag(code, f"{whose}: {text}"))
    return notes


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """With None for missing text and whole numbers, and NaN for other missing numbers."""
    columns = {
        str(key): column
        if column.dtype.kind == "f"
        else column.astype(object).where(column.notna(), None)
        for key, column in table.items()
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]
