"""A run's folder: who owns it, which shards are done, and its small files."""

import json
from collections.abc import Mapping
from typing import Any

import xarray as xr

from seaward.inputs.spec import absolute
from seaward.notices import InputError
from seaward.store.filesystem import connect
from seaward.store.results import Results

_RESULTS, _MARKS, _PROVENANCE = "results.zarr", "progress", "provenance.json"
_LAID_OUT, _EXPORTS = f"{_MARKS}/layout", f"{_MARKS}/exports.json"
# Provenance goes last, so that a folder that is half cleared is still known as a run's.
_OURS = (
    _MARKS,
    "summary.json",
    "summary.parquet",
    "summary.csv",
    "report.html",
    "config.yaml",
    _RESULTS,
    _PROVENANCE,
)


class RunFolder:
    def __init__(self, url: str) -> None:
        try:
            self.url = absolute(url).rstrip("/")
        except ValueError as error:
            raise InputError(f"output: {error}") from None
        self._filesystem, self._path = connect(self.url)
        self.results = Results(f"{self.url}/{_RESULTS}")

    def has(self, name: str) -> bool:
        return bool(self._filesystem.exists(f"{self._path}/{name}"))

    def read(self, name: str) -> bytes:
        return bytes(self._filesystem.cat_file(f"{self._path}/{name}"))

    def write(self, name: str, content: bytes | str) -> None:
        """Whole or not at all: a rename on disk, a single put on object storage."""
        data, path = (
            content.encode() if isinstance(content, str) else content,
            f"{self._path}/{name}",
        )
        if "://" in self.url:
            self._filesystem.pipe_file(path, data)
        else:
            self._filesystem.pipe_file(f"{path}.part", data)
            self._filesystem.mv(f"{path}.part", path)

    def _exported(self) -> list[str]:
        names = json.loads(self.read(_EXPORTS)) if self.has(_EXPORTS) else []
        return [name for name in names if ".." not in name.split("/")]

    def export(self, files: Mapping[str, str | bytes]) -> None:
        """Write a study's own files. They are listed first, so that only they are ever deleted."""
        ours = self._exported()
        if taken := [name for name in files if name not in ours and self.has(name)]:
            raise InputError(
                f"{self.url} holds a {taken[0]} that Seaward did not write; move it, and the same "
                "command finishes the run"
            )
        if files:
            self.write(_EXPORTS, json.dumps(sorted({*ours, *files})))
        for name, content in files.items():
            self.write(name, content)

    def provenance(self) -> dict[str, Any]:
        """Empty if the folder is not a run's."""
        try:
            found = json.loads(self.read(_PROVENANCE))
        except (FileNotFoundError, NotADirectoryError, ValueError):
            return {}
        return found if isinstance(found, dict) and "seaward_run" in found else {}

    def check_reachable(self) -> None:
        try:
            if "://" in self.url:
                self._filesystem.ls(self._path.split("/")[0])
            self.provenance()
        except Exception as error:  # botocore's errors share no base with OSError
            raise InputError(
                f"output: cannot use {self.url} ({type(error).__name__}); check that the folder or "
                "bucket exists, and for S3 the credentials and AWS_ENDPOINT_URL"
            ) from None
        if self._filesystem.isfile(self._path):
            raise InputError(f"output: {self.url} is a file; expected a folder")

    def check_usable(self, identity: str, *, overwrite: bool) -> None:
        """Raise `InputError` unless this run may write here. Writes nothing."""
        self.check_reachable()
        owner = self.provenance().get("seaward_run")
        taken = [name for name in _OURS if self.has(name)] if owner is None else []
        if taken:
            raise InputError(
                f"output: {self.url} holds a {taken[0]} that Seaward did not write; "
                "choose another folder"
            )
        if owner not in (None, identity) and not overwrite:
            raise InputError(
                f"output: {self.url} holds a run with other settings, inputs or code; "
                "choose another folder, or add overwrite=true"
            )

    def is_laid_out_for(self, identity: str) -> bool:
        return self.provenance().get("seaward_run") == identity and self.has(_LAID_OUT)

    def claim(self, provenance: dict[str, Any]) -> None:
        """Delete what an earlier run wrote, and nothing else, and take the folder."""
        try:
            for name in (*self._exported(), *_OURS):
                if self.has(name):
                    self._filesystem.rm(f"{self._path}/{name}", recursive=name in _OURS)
            self.write(_PROVENANCE, json.dumps(provenance, indent=2))
        except OSError as error:
            raise InputError(
                f"output: cannot write to {self.url} ({error.strerror or error})"
            ) from None

    def mark_laid_out(self) -> None:
        self.write(_LAID_OUT, "done\n")

    def mark_done(self, stage: str, start: int) -> None:
        self.write(f"{_MARKS}/{stage}-{start}", "done\n")

    def done(self) -> set[str]:
        """The finished shards, each as "stage-start"."""
        return {
            path.rsplit("/", 1)[1]
            for path in self._filesystem.ls(f"{self._path}/{_MARKS}", detail=False)
        }

    def open_finished(self) -> xr.Dataset:
        if not self.provenance():
            raise InputError(f"{self.url}: no run is there; expected a folder with {_PROVENANCE}")
        try:
            results = self.results.open()
        except (FileNotFoundError, ValueError):
            raise InputError(
                f"{self.url}: {_RESULTS} is missing or damaged; run it again"
            ) from None
        if not results.attrs.get("seaward_complete"):
            raise InputError(f"{self.url}: the run is unfinished; the same command resumes it")
        return results
