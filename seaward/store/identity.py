"""What makes two runs the same run, and the record of how one was made."""

import hashlib
import json
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import kernels
import seaward

_LIBRARIES = ("jax", "numpy", "scipy", "xarray", "zarr", "searoute")


@cache
def code_digest() -> str:
    """Of all the code and tables that a result rests on."""
    total = hashlib.sha256(version("searoute").encode())
    for package in (kernels, seaward):
        root = Path(package.__path__[0])
        for path in sorted([*root.rglob("*.py"), *root.rglob("*.csv")]):
            if path.parent.name != "report":
                total.update(path.relative_to(root).as_posix().encode() + path.read_bytes())
    return total.hexdigest()


def _by_content(value: Any, digests: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _by_content(inner, digests) for key, inner in value.items()}
    if isinstance(value, list):
        return [_by_content(inner, digests) for inner in value]
    return digests.get(value, value) if isinstance(value, str) else value


def run_identity(settings: Mapping[str, Any], digests: Mapping[str, str]) -> str:
    """Files count by their content, so moving one changes nothing."""
    parts = [_by_content(dict(settings), digests), list(digests.values()), code_digest()]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def provenance(identity: str, digests: Mapping[str, str], **facts: Any) -> dict[str, Any]:
    return {
        "seaward_run": identity,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        **facts,
        "inputs_sha256": dict(digests),
        "code_sha256": code_digest(),
        "versions": {
            "seaward": seaward.__version__,
            "python": platform.python_version(),
            **{name: version(name) for name in _LIBRARIES},
        },
    }
