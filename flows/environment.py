"""What the process needs set before JAX or Prefect start. The user's own settings win."""

import os
from pathlib import Path

_PREFECT = {
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_LOGGING_LEVEL": "CRITICAL",  # the command line reports a failure itself, once
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
}


def cache_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("SEAWARD_CACHE") or home / "seaward")


def set_up_jax() -> None:
    from kernels.backend import keep_compilations

    keep_compilations(str(cache_folder() / "jax"))


def set_up_prefect() -> None:
    for name, value in _PREFECT.items():
        os.environ.setdefault(name, value)
