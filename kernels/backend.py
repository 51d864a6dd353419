"""The choice of processor and precision."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from math import prod
from typing import Any, Literal, NamedTuple, TypeVar

import jax
import numpy as np
import psutil

from seaward.kernels.exported import exported
from seaward.kernels.gpu_start import GPU_WORKER, gpu_fault, is_gpu_worker
from seaward.kernels.gpu_start import gpus as gpus
from seaward.kernels.gpu_start import share_gpu_memory as share_gpu_memory

DeviceChoice = Literal["auto", "cpu", "gpu"]
Precision = Literal["float32", "float64"]
Tuning = Literal["blocks", "short_loops", "little_work"]  # of the compiler, for a CPU

T = TypeVar("T")
R = TypeVar("R")

# A small block stays in a CPU's cache, and its loops end as soon as its own cases converge.
_CPU_BLOCK = 256
_GPU_BLOCK = 16384
# Sharing a block's loops between threads costs more than the loops do; and barriers are to stay.
_BLOCK_OPTIONS = {
    "xla_disable_hlo_passes": "cpu-parallel-task-assigner,cse_barrier_expander",
    "xla_cpu_enable_concurrency_optimized_scheduler": False,
    "xla_cpu_prefer_vector_width": 512,
}
_LESS_OPTIMISED = {"xla_backend_optimization_level": 1, "xla_llvm_disable_expensive_passes": True}
_TUNINGS: dict[Tuning, dict[str, Any]] = {
    "blocks": _BLOCK_OPTIONS,
    # Hundreds of loops over a few vectors each run and compile a fifth faster if not unrolled.
    "short_loops": _BLOCK_OPTIONS | _LESS_OPTIMISED,
    # This halves the compiling of a kernel whose running time does not matter.
    "little_work": _LESS_OPTIMISED | {"xla_cpu_use_fusion_emitters": False},
}

_config: Any = jax.config  # its options are made at run time


def select_device(choice: DeviceChoice) -> Any:
    """The JAX device for a choice.

    Raises `LookupError` if JAX finds no GPU, and the choice or a GPU worker's role demands one.
    Otherwise a GPU that is there but does not start is warned of, once.
    """
    if choice != "cpu":
        if found := gpus():
            return found[0]
        if choice == "gpu" or is_gpu_worker():
            why = gpu_fault() or (f"{GPU_WORKER} is set" if choice == "auto" else "")
            raise LookupError("JAX finds no GPU" + f" ({why})" * bool(why))
        _warn_of_cpu(gpu_fault())
    return jax.devices("cpu")[0]


@cache
def _warn_of_cpu(fault: str) -> None:
    if fault:
        logging.getLogger(__name__).warning(
            "WARNING: computing on the CPU; %s. compute.device=cpu silences this.", fault
        )


class Processor(NamedTuple):
    name: str
    is_gpu: bool
    memory: int  # bytes; for a CPU, the machine's


def processor(choice: DeviceChoice) -> Processor:
    device = select_device(choice)
    memory = (device.memory_stats() or {}).get("bytes_limit") or psutil.virtual_memory().total
    fault = gpu_fault() if choice == "auto" else ""  # so that it reaches the driver and the record
    name = f"{device.platform} ({device.device_kind})" + f" (WARNING: {fault})" * bool(fault)
    return Processor(name, device.platform != "cpu", memory)


def is_out_of_memory(error: Exception) -> bool:
    """NumPy and CuPy raise `MemoryError`; JAX has only its message."""
    return isinstance(error, MemoryError) or "RESOURCE_EXHAUSTED" in str(error)


def platform() -> str:
    """Return the kind of the JAX device in use, such as "cpu" or "gpu"."""
    return str((_config.jax_default_device or jax.devices()[0]).platform)


def block_size(on_cpu: int = _CPU_BLOCK) -> int:
    """Return the number of cases in one kernel call on the device in use."""
    return on_cpu if platform() == "cpu" else _GPU_BLOCK


@cache
def _jitted(kernel: Callable[..., R], tuning: Tuning | None, **options: Any) -> Callable[..., R]:
    return jax.jit(
        exported(kernel), compiler_options=_TUNINGS[tuning] if tuning else None, **options
    )


def for_blocks(
    kernel: Callable[..., R], *, tuning: Tuning | None = "blocks", **options: Any
) -> Callable[..., R]:
    """A kernel compiled for `in_blocks` on the device in force. It cannot be nested in another.

    The default `tuning` makes `stored` act on a CPU, which XLA refuses inside a loop over only a
    few numbers; None leaves XLA as it is. The `options` are those of `jax.jit`.
    """
    return _jitted(kernel, tuning if platform() == "cpu" else None, **options)


def in_blocks(kernel: Callable[[T], R], cases: T, size: int | None = None) -> R:
    """Run an elementwise kernel over NumPy cases of any shape, and return NumPy results.

    Cases go in padded blocks of one size, so the kernel compiles once. Keep like cases together.
    """
    size = size or block_size()
    leaves, structure = jax.tree.flatten(cases)
    shape = np.broadcast_shapes(*map(np.shape, leaves))
    count = prod(shape)
    # Filled in one pass, since the other cores wait for it.
    flat = np.empty((len(leaves), count + -count % size), jax.dtypes.canonicalize_dtype(float))
    for row, leaf in zip(flat, leaves, strict=True):
        row[:count].reshape(shape)[...] = leaf
    flat[:, count:] = flat[:, count - 1 : count]

    def run(start: int) -> Any:
        block = kernel(jax.tree.unflatten(structure, flat[:, start : start + size]))
        return jax.tree.map(np.asarray, block)

    results = on_all_cores(run, range(0, count, size)) if count > size else [run(0)]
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


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[T], R], batches: Sequence[T]) -> list[R]:
    """Run `work` on each batch in threads, with this thread's device and precision.

    XLA hardly divides a batch that fits a CPU's cache, so each core takes batches of its own.
    `work` must wait until its results are ready.
    """
    device, x64 = _config.jax_default_device, _config.jax_enable_x64
    matmul = _config.jax_default_matmul_precision

    def run(batch: T) -> R:
        with jax.default_device(device), jax.enable_x64(x64), jax.default_matmul_precision(matmul):
            return work(batch)

    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(run, batches))


def keep_compilations(folder: str) -> None:
    """Keep compiled kernels between processes, unless the user has chosen a cache."""
    if not _config.jax_compilation_cache_dir:
        _config.update("jax_compilation_cache_dir", folder)
        _config.update("jax_persistent_cache_min_compile_time_secs", 0.0)
