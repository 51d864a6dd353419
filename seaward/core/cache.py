"""Where this machine keeps what can be made or fetched again, up to a limit on size."""

import os
import shutil
import sys
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from seaward.core.environment import number_from_environment

if sys.platform != "win32":
    import fcntl

# ERA5's chunks have a limit of their own.
_TRIMMED = ("jax", "work", "staged", "fetched")
_FETCHED_IN_USE_S = 24 * 3600  # a run fetches its inputs afresh, and by default ends within a day
_RUNS_A_WORKER = 8
_in_use: deque[int] = deque()


def cache_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("SEAWARD_CACHE") or home / "seaward")


def cache_limit_bytes() -> float:
    """SEAWARD_CACHE_GB, which is 20 by default."""
    return 1e9 * number_from_environment("SEAWARD_CACHE_GB", 20.0, "GB")


def hold_mirror(name: str) -> Path:
    """The folder of links to a run's staged files, which is spared while this process uses it."""
    folder = cache_folder() / "mirrors" / name
    folder.mkdir(parents=True, exist_ok=True)
    if sys.platform != "win32":
        _in_use.append(os.open(folder, os.O_RDONLY))
        fcntl.flock(_in_use[-1], fcntl.LOCK_SH)
        if len(_in_use) > _RUNS_A_WORKER:
            os.close(_in_use.popleft())
    return folder


def _drop_mirror_if_unused(folder: Path) -> None:
    if sys.platform == "win32":
        return  # there is no way to tell
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for entry in folder.iterdir():  # the folder stays, since another process may await it
                shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
        finally:
            os.close(handle)


def _files() -> dict[str, os.stat_result]:
    """By path, as text: every run lists thousands of files, and a `Path` is slow to make."""
    found = {}
    for part in _TRIMMED:
        for folder, _, names in os.walk(cache_folder() / part):
            for name in names:
                with suppress(FileNotFoundError):  # another process has just deleted it
                    path = os.path.join(folder, name)
                    found[path] = os.stat(path)
    return found


def trim_cache() -> None:
    """Delete the files that were used longest ago, down to the limit. Those in use are spared."""
    excess = sum(stat.st_size for stat in _files().values()) - cache_limit_bytes()
    if excess <= 0:
        return
    for mirror in (cache_folder() / "mirrors").glob("*"):
        _drop_mirror_if_unused(mirror)
    files = {Path(path): stat for path, stat in _files().items()}
    for path, stat in sorted(files.items(), key=lambda f: max(f[1].st_atime, f[1].st_mtime)):
        is_fresh = time.time() - stat.st_mtime < _FETCHED_IN_USE_S
        is_input = is_fresh and path.is_relative_to(cache_folder() / "fetched")
        if excess > 0 and stat.st_nlink == 1 and not is_input and path.suffix != ".part":
            with suppress(OSError):
                path.unlink()
                excess -= stat.st_size
