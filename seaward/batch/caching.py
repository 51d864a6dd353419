"""Keeping kernels, routes and ports in this machine's cache."""

from seaward.core.cache import cache_folder, trim_cache
from seaward.core.remembered import keep_results
from seaward.kernels.backend import keep_compilations
from seaward.kernels.exported import keep_exports
from seaward.store.work_cache import WorkCache


def use_cache() -> None:
    """Trim the cache to its limit, and keep kernels, routes and ports there. Call it once a run."""
    trim_cache()
    keep_compilations(str(cache_folder() / "jax"))
    keep_exports(kept := WorkCache(cache_folder() / "work"))
    keep_results(kept)
