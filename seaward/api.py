"""Studies from Python, with no Prefect. docs/python.md describes it."""

import hashlib
import io
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
import yaml

from seaward.batch.caching import use_cache
from seaward.batch.comparison import read_comparison
from seaward.batch.config import compose_config, keys_changed
from seaward.batch.dated_runs import DatedRuns
from seaward.batch.report.outputs import summary_of
from seaward.batch.run import prepare, sections_read
from seaward.core.cache import cache_folder
from seaward.core.errors import InputError
from seaward.core.filesystem import StorePath
from seaward.core.flags import ResultFlag, SetAside
from seaward.inputs.config import Config
from seaward.inputs.configs.catalogue import GROUPS, search_path
from seaward.inputs.configs.named import check_keys_used
from seaward.inputs.configs.overrides import Override, override_from, parse_override
from seaward.store.folder import RunFolder
from seaward.store.layout import portable_attrs
from seaward.studies import NAMES, study_names
from seaward.studies.base import Summary
from seaward.studies.choices import list_choices

PathLike = str | os.PathLike[str]

# One of these, written out, is whole: what it leaves out is estimated, not taken from the default.
_WHOLE = ("ship", "device")


@dataclass(frozen=True, repr=False)
class Result:
    """A finished run, as `run_study` and `open_run` return it.

    Attributes
    ----------
    headline
        The answer, in a sentence.
    summary
        The content of summary.json.
    table
        The main table, which summary.parquet holds.
    tables
        The report's tables, by title.
    arrays
        Every stored array, read lazily from results.zarr.
    flags
        Assumptions and warnings, each with a `code` and a `message`.
    set_aside
        What could not be assessed, each with a `name` and a `reason`.
    folder
        The run's folder or URL.
    """

    headline: str
    summary: dict[str, Any]
    table: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    arrays: xr.Dataset
    flags: list[ResultFlag]
    set_aside: list[SetAside]
    folder: str

    @property
    def report(self) -> str:
        return f"{self.folder}/report.html"

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the run used, from its config.yaml. A sweep has none of its own."""
        folder = RunFolder(self.folder)
        is_there = "config.yaml" in folder.names()
        return dict(yaml.safe_load(folder.read("config.yaml"))) if is_there else {}

    def __repr__(self) -> str:
        return f"<Result in {self.folder}: {self.headline}>"

    def _repr_html_(self) -> str:
        notes = [
            *(f"{name}: {why}" for name, why in self.set_aside),
            *(n.message for n in self.flags),
        ]
        return (
            f"<p><b>{escape(self.headline)}</b></p>"
            + self.tables["Results"].to_html(index=False, max_rows=40)
            + f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul>"
        )


def _portable(arrays: xr.Dataset) -> xr.Dataset:
    """The first release stored some attributes in forms that `to_netcdf` refuses."""
    if arrays.attrs["seaward_study"] not in NAMES:
        return arrays
    return arrays.assign_attrs(portable_attrs(arrays.attrs))


def _result(folder: RunFolder, summary: Summary, arrays: xr.Dataset) -> Result:
    if summary.set_aside:
        warnings.warn(
            f"Set aside, and not in the figures: {len(summary.set_aside)}, such as "
            f"{summary.set_aside[0].reason}",
            stacklevel=3,
        )
    return Result(
        summary.headline,
        summary.document,
        summary.table,
        {"Results": summary.shown} | {sheet.title: sheet.table for sheet in summary.sheets},
        _portable(arrays),
        summary.notes,
        summary.set_aside,
        folder.url,
    )


def _saved(table: pd.DataFrame) -> str:
    """Save a table as a file named by its content, so that the run can be resumed."""
    text = table.to_csv(index=any(table.index.names)).encode()
    path = cache_folder() / "tables" / hashlib.sha256(text).hexdigest()[:16] / "table.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text)
    return str(path)


def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return _saved(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(inner) for key, inner in value.items()}
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Sequence | np.ndarray | pd.Series) and not isinstance(value, str | bytes):
        return [_plain(inner) for inner in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _arguments(given: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """As the command line would have them: a config's name, or a dotted key's value."""
    for key, value in _plain(given).items():
        if key in GROUPS and isinstance(value, dict) and ("like" in value or key not in _WHOLE):
            for inner, one in value.items():
                yield key if inner == "like" else f"{key}.{inner}", one
        else:
            yield key, value


def _folders(config_dir: PathLike | None) -> list[Path]:
    return search_path(None if config_dir is None else Path(config_dir))


def _overrides(given: Mapping[str, Any], folders: list[Path]) -> list[Override]:
    changes = [override_from(key, value, folders) for key, value in _arguments(given)]
    whole = [one.key for one in changes if one.key in _WHOLE and isinstance(one.value, dict)]
    return [*(Override("", key, None, None, picks_config=False) for key in whole), *changes]


def config_from(
    given: Mapping[str, Any], config_dir: PathLike | None = None, overrides: Sequence[str] = ()
) -> Config:
    """Compose and check the settings that `run_study` would use. Raises `InputError`."""
    folders = _folders(config_dir)
    typed = [overrides] if isinstance(overrides, str) else overrides
    changes = [*_overrides(given, folders), *(parse_override(one, folders) for one in typed)]
    if any(key.split(".")[0] == "runner" for key in keys_changed(changes)):
        raise InputError("runner: Python runs a study inline; use `seaward run` for other runners")
    # This replaces the whole section, since an experiment may be written for a cluster.
    inline = [Override("", "runner", None, value, False) for value in (None, {"name": "inline"})]
    config = compose_config([*changes, *inline], folders)
    check_keys_used(keys_changed(changes), config, sections_read(config.study))
    return config


def run_study(
    study: str | None = None,
    settings: Mapping[str, Any] | None = None,
    /,
    *,
    config_dir: PathLike | None = None,
    overrides: Sequence[str] = (),
    **more: Any,
) -> Result:
    """Run a study in this process, or resume the same run. Raises `InputError`.

    The keys are the command line's: `run_study("eedi", ship="mr_tanker", eedi={"eta_d": 0.6})`.
    `settings` takes them too, dotted or nested. `overrides` takes arguments as they are typed,
    such as `["+experiment=winter", "~prices"]`. The study is `fleet` unless an override picks one.
    """
    given = {**(settings or {}), **more}
    if study or not (overrides or any(key.startswith("+") for key in given)):
        given = {"study": study or "fleet", **given}
    config = config_from(given, config_dir, overrides)
    use_cache()
    with prepare(config).started() as run:
        return _result(run.folder, run.run_inline(), run.folder.results.open())


def _stored_summary(folder: RunFolder, study: str) -> Summary:
    """What the run wrote when it finished, for a user's study whose code is not here."""
    if not (document := folder.document("summary.json")):
        raise InputError(f"{folder.url}: has no summary.json, and the {study} study is not here")
    warnings.warn(
        f"The {study} study is not installed, so this is the summary that was stored with the run, "
        "without the report's further tables. SEAWARD_PLUGINS can name the study's file.",
        stacklevel=3,
    )
    table = pd.read_parquet(io.BytesIO(folder.read("summary.parquet")))
    notes = [ResultFlag(**note) for note in document.get("flags", ())]
    set_aside = [SetAside(**entry) for entry in document.get("set_aside", ())]
    return Summary(document["headline"], [], document, table, table, notes, set_aside)


def open_run(folder: PathLike) -> Result:
    """A finished run, from its folder or `s3://` URL. Nothing is computed or written."""
    StorePath(url := os.fspath(folder)).check_reachable()
    found = DatedRuns(url).latest() or RunFolder(url)
    arrays, is_sweep = found.open_finished(read=False), "variants" in found.provenance()
    if not is_sweep and (study := arrays.attrs["seaward_study"]) not in study_names():
        return _result(found, _stored_summary(found, study), arrays)
    return _result(found, read_comparison(found) if is_sweep else summary_of(arrays), arrays)


def list_configs(config_dir: PathLike | None = None) -> pd.DataFrame:
    """The studies, ships, devices and other configs that can be named."""
    rows = [row for row in list_choices(_folders(config_dir)) if row[0] != "runner"]
    return pd.DataFrame(rows, columns=["group", "name", "description"])
