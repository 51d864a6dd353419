"""What every source of a hull's shape gives: its half-breadth at any station and waterline."""

import hashlib
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seaward.arrays import Matrix, Vector
from seaward.inputs.files import Files
from seaward.notices import InputError

LARGEST_COORDINATE = 1e9
_GZIP = zlib.MAX_WBITS + 16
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


def read_unpacked(files: Files, path: str, most_mb: int) -> bytes:
    """A file's content, gunzipped if it is packed. No more than the limit is read or unpacked."""
    most = most_mb * 10**6
    try:
        with Path(path).open("rb") as stream:
            packed = data = stream.read(most + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if packed.startswith(b"\x1f\x8b") and len(packed) <= most:
        unpacker = zlib.decompressobj(_GZIP)
        try:
            data = unpacker.decompress(packed, most + 1)
        except zlib.error as error:
            raise InputError(f"{path}: not a readable gzip file ({error})") from None
        if len(data) <= most and (not unpacker.eof or unpacker.unused_data.strip(b"\0")):
            raise InputError(f"{path}: the gzip file is cut short, or has more than one part")
    if len(data) > most:
        raise InputError(f"{path}: expected at most {most_mb} MB, once unpacked")
    files.digests[path] = hashlib.sha256(packed).hexdigest()
    return data


def bow_comes_first(breadths: Matrix) -> bool:
    """On even stations and rising waterlines: a stern is the blunter end near the deck."""
    end, middle = max(len(breadths) // 16, 1), breadths[len(breadths) // 4]
    upper = breadths[:, int(0.6 * np.flatnonzero(middle).max(initial=0)) :].max(axis=1)
    return bool(upper[-end:].sum() > _BLUNTER * upper[:end].sum())
