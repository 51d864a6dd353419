"""What every source of a hull's shape gives: its half-breadth at any station and waterline."""

import hashlib
import zlib
from collections.abc import Callable
from gzip import GzipFile
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seaward.arrays import Matrix, Vector
from seaward.inputs.files import Files
from seaward.notices import InputError

MAX_BYTES = 500_000_000
_BLUNTER = 1.1


class Surface(NamedTuple):
    """In metres, with x forward and z up from the lowest point."""

    aft: float
    fore: float
    top: float
    half_breadths: Callable[[Vector, Vector], Matrix]  # on rising x and z; zero off the hull
    perpendiculars: tuple[float, float] | None = None
    # Checks the source up to a draught, and gives its own volume and wetted area if it has them.
    as_given: Callable[[float], tuple[float, float]] = lambda _: (np.nan, np.nan)


def read_unpacked(files: Files, path: str) -> bytes:
    """A file's content, gunzipped if it is packed."""
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    files.digests[path] = hashlib.sha256(data).hexdigest()
    if data.startswith(b"\x1f\x8b"):
        try:
            data = GzipFile(fileobj=BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{path}: not a readable gzip file ({error})") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: a hull file may have at most {MAX_BYTES // 10**6} MB")
    return data


def bow_comes_first(breadths: Matrix) -> bool:
    """On even stations and rising waterlines: a stern is the blunter end near the deck."""
    end, middle = max(len(breadths) // 16, 1), breadths[len(breadths) // 4]
    upper = breadths[:, int(0.6 * np.flatnonzero(middle).max(initial=0)) :].max(axis=1)
    return bool(upper[-end:].sum() > _BLUNTER * upper[:end].sum())
