"""The choice of processor and precision."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, Literal, NamedTuple, TypeVar, cast

import jax
import numpy as np
import psutil

DeviceChoice = Literal["auto", "cpu", "gpu"]
Precision = Literal["float32", "float64"]

T = TypeVar("T")
R = TypeVar("R")

# A small block stays in a CPU's cache, and its loops end as soon as its own cases converge.
_CPU_BLOCK = 256
_GPU_BLOCK = 16384
_MOST_THREADS = 8  # handing blocks over holds the interpreter's lock, so more would only wait
# Sharing a block's loops between threads costs more than the loops do; and barriers are to stay.
_BLOCK_OPTIONS = {
    "xla_disable_hlo_passes": "cpu-parallel-task-assigner,cse_barrier_expander",
    "xla_cpu_enable_concurrency_optimized_scheduler": False,
    "xla_cpu_prefer_vector_width": 512,
}

_config: Any = jax.config  # its options are made at run time


def gpus() -> list[Any]:
    """The GPUs that JAX can use; empty when there is no GPU back end."""
    try:
        return list(jax.devices("gpu"))
    except RuntimeError:
        return []


def select_device(choice: DeviceChoice) -> Any:
    """The JAX device for a choice. Raises `LookupError` if a GPU is demanded and none is found."""
    found = [] if choice == "cpu" else gpus()
    if choice == "gpu" and not found:
        raise LookupError("JAX finds no GPU")
    return found[0] if found else jax.devices("cpu")[0]


class Processor(NamedTuple):
    name: str
    is_gpu: bool
    memory: int  # bytes; for a CPU, the machine's


def processor(choice: DeviceChoice) -> Processor:
    device = select_device(choice)
    memory = (device.memory_stats() or {}).get("bytes_limit") or psutil.virtual_memory().total
    return Processor(f"{device.platform} ({device.device_kind})", device.platform != "cpu", memory)


def is_out_of_memory(error: Exception) -> bool:
    """NumPy and CuPy raise `MemoryError`; JAX has only its message."""
    return isinstance(error, MemoryError) or "RESOURCE_EXHAUSTED" in str(error)


def share_gpu_memory() -> None:
    """Have JAX and CuPy each take memory as needed, up to a share. Call before either starts."""
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    os.environ.setdefault("XLA_PYTHON_CLIENT_MEM_FRACTION", "0.70")
    os.environ.setdefault("CUPY_GPU_MEMORY_LIMIT", "25%")


def _platform() -> str:
    return str((_config.jax_default_device or jax.devices()[0]).platform)


def _threads() -> int:
    """On a GPU, a second thread copies one block back while the next is computed."""
    if _platform() != "cpu":
        return 2
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def block_size(on_cpu: int = _CPU_BLOCK) -> int:
    return on_cpu if _platform() == "cpu" else _GPU_BLOCK


@cache
def _jitted(kernel: Callable[..., R], platform: str) -> Callable[..., R]:
    return jax.jit(kernel, compiler_options=_BLOCK_OPTIONS if platform == "cpu" else None)


def for_blocks(kernel: Callable[..., R]) -> Callable[..., R]:
    """A kernel compiled for `in_blocks` on the device in force. It cannot be nested in another."""
    return _jitted(kernel, _platform())


def in_blocks(kernel: Callable[[T], R], cases: T, size: int | None = None) -> R:
    """Run an elementwise kernel over NumPy cases of any shape, and return NumPy results.

    Cases go in padded blocks of one size, so the kernel compiles once. Keep like cases together.
    """
    size = size or block_size()
    leaves, structure = jax.tree.flatten(cases)
    grid = np.stack(np.broadcast_arrays(*leaves)).astype(jax.dtypes.canonicalize_dtype(float))
    shape, count = grid.shape[1:], grid[0].size
    flat = np.pad(grid.reshape(len(leaves), count), ((0, 0), (0, -count % size)), mode="edge")
    device, double = _config.jax_default_device, _config.jax_enable_x64
    products = _config.jax_default_matmul_precision

    def run(start: int) -> R:
        with (
            jax.default_device(device),
            jax.enable_x64(double),
            jax.default_matmul_precision(products),
        ):
            block = kernel(jax.tree.unflatten(structure, flat[:, start : start + size]))
            return cast(R, jax.tree.map(np.asarray, block))

    results = [run(0)]  # alone, as it may compile
    # JAX runs one thread's calls one after another, so each core needs a thread.
    with ThreadPoolExecutor(_threads()) as pool:
        results += pool.map(run, range(size, count, size))
    joined: R = jax.tree.map(lambda *parts: np.concatenate(parts)[:count].reshape(shape), *results)
    return joined


@contextmanager
def use(choice: DeviceChoice, precision: Precision) -> Iterator[None]:
    """Run this thread's kernels on a device, at a precision."""
    with (
        jax.default_device(select_device(choice)),
        jax.enable_x64(precision == "float64"),
        # By default a GPU multiplies float32 matrices with a 10-bit mantissa.
        jax.default_matmul_precision("highest"),
    ):
        yield


def keep_compilations(folder: str) -> None:
    """Keep compiled kernels between processes, unless the user has chosen a cache."""
    if not _config.jax_compilation_cache_dir:
        _config.update("jax_compilation_cache_dir", folder)
        _config.update("jax_persistent_cache_min_compile_time_secs", 0.0)
