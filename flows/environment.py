"""What the process needs set before JAX or Prefect start. The user's own settings win."""

import atexit
import ctypes
import gc
import os
import platform
import sys
from collections.abc import Callable

from seaward.core.plugins import has_plugins
from seaward.flows.watch import exit_now

# The pauses double from 2 s, so a server that is restarted is waited for some eight minutes.
PATIENT_CLIENT = {"PREFECT_CLIENT_MAX_RETRIES": "8"}
_PREFECT = {
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_LOGGING_LEVEL": "CRITICAL",  # the command line reports a failure itself, once
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
}
# M_ARENA_MAX, M_MMAP_THRESHOLD and M_TRIM_THRESHOLD of malloc.h, with their values.
_MALLOC = ((-8, 1), (-3, 2**25), (-1, 2**28))


def collect_seldom() -> None:
    """Collect garbage less often, since the imports make a million long-lived objects."""
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)


def hide_dask() -> None:
    """Spare an inline run the import of Dask's arrays, which xarray loads if it can find them.

    Seaward uses none, but a user's study or device might.
    """
    if not has_plugins() and "xarray" not in sys.modules:  # which may have found Dask already
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]


def end_quickly(run: Callable[[], int]) -> int:
    """Run a command, and let the process end without freeing its kernels and modules one by one.

    The handlers that libraries register for the exit still run first, apart from JAX's.
    """
    codes: list[int] = []
    atexit.register(lambda: exit_now(*codes) if codes else None)
    codes.append(run())
    if freeing := getattr(sys.modules.get("jax._src.api"), "clean_up", None):
        atexit.unregister(freeing)
    return codes[0]


def reuse_memory() -> None:
    """Make glibc keep freed memory in one heap, unless the user has tuned it.

    By default each thread hoards a heap of its own, and large arrays are mapped afresh each time.
    """
    if platform.libc_ver()[0] == "glibc" and not any(x.startswith("MALLOC_") for x in os.environ):
        for setting in _MALLOC:
            ctypes.CDLL(None).mallopt(*setting)


def set_up_jax() -> None:
    from seaward.batch.caching import use_cache
    from seaward.kernels.backend import share_gpu_memory

    share_gpu_memory()
    use_cache()


def set_up_prefect(*, quiet: bool = True) -> None:
    """Set Prefect's defaults. A schedule turns `quiet` off, as Prefect's log is its only output."""
    of_schedules = {} if quiet else PATIENT_CLIENT | {"PREFECT_LOGGING_LEVEL": "INFO"}
    for name, value in (_PREFECT | of_schedules).items():
        os.environ.setdefault(name, value)
