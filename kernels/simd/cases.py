"""Taking many ships' cases through a search, on all the vector lanes of all a CPU's cores."""

import ctypes
import logging
import os
import threading
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import Any

import jax
import numpy as np
from jaxtyping import Float, Int

from seaward.kernels.backend import on_all_cores, platform
from seaward.kernels.exported import kept_or_made
from seaward.kernels.simd import native
from seaward.kernels.simd.assembly import UnsupportedError
from seaward.kernels.simd.refilling import NAME, Form, Step, assembly_of

XLA_ONLY = "SEAWARD_XLA_ONLY"  # an environment variable
_PART = 8192  # cases that a thread takes at a time
_LARGEST = np.iinfo(np.int32).max
_compiling = threading.Lock()


@cache
def _kernel(form: Form, cpu: native.Cpu) -> Callable[..., None] | None:
    def compile_() -> bytes:
        return native.compiled(assembly_of(form, cpu.lanes), cpu)

    try:
        object_file = kept_or_made((form, cpu), compile_)
    except UnsupportedError as error:
        logging.getLogger(__name__).warning(
            "A kernel uses an operation that only XLA compiles (%s), so it will be slower. "
            "The results are the same.",
            error,
        )
        return None
    return native.loaded(object_file, cpu, NAME, *[ctypes.c_void_p] * 4, ctypes.c_int32)


def _rows(leaf: np.ndarray, dtype: Any) -> np.ndarray:
    """The ships' arrays, one after another; or only one, if it is broadcast to them all."""
    return np.ascontiguousarray(leaf if leaf.strides[0] else leaf[:1], dtype)


def search_cases(
    step: Step,
    ships: Any,
    cases: Any,
    state: Any,
    wanted: Int[np.ndarray, " wanted"],
    results: Float[np.ndarray, "result case"],
) -> bool:
    """Repeat a step for each case until it is done, and fill in its results.

    Parameters
    ----------
    step
        A pure function of one ship, one case and the state, defined at module level so that its
        compilation is kept. It returns the next state, the results, and whether they are final.
    ships
        A pytree of NumPy arrays with a leading ship axis.
    cases
        A pytree of NumPy arrays on (case,). Each ship has as many, and they follow each other.
    state
        A pytree of scalars, of which only the types matter. Each case starts from zeros.
    wanted
        The cases to solve, in order.
    results
        A contiguous array with a row for each leaf of the results. Its type sets the precision.

    Returns
    -------
    bool
        False if nothing was done and the work is XLA's: on a GPU, if `SEAWARD_XLA_ONLY` is set, or
        if the step has an operation that is not translated.
    """
    structure: Any
    flat, structure = jax.tree.flatten((ships, cases, state))
    first, last, _ = accumulate(part.num_leaves for part in structure.children())
    leaves, inputs, dtype = flat[:first], flat[first:last], results.dtype
    is_too_large = max(x.size for x in (*leaves, *inputs)) > _LARGEST
    if platform() != "cpu" or os.environ.get(XLA_ONLY) or is_too_large:
        return False
    form = Form(
        step,
        structure,
        tuple(leaf.shape[1:] for leaf in leaves),
        len(inputs),
        tuple(leaf.dtype.str for leaf in flat[last:]),
        len(results),
        dtype.str,
    )
    with _compiling:
        if (kernel := _kernel(form, native.this_cpu())) is None:
            return False
    if not len(wanted):
        return True
    own, count = [_rows(leaf, dtype) for leaf in leaves], results.shape[1]
    given = [np.ascontiguousarray(x, dtype) for x in inputs]
    is_even = {len(x) for x in leaves} == {len(leaves[0])} and count % len(leaves[0]) == 0
    is_whole = {x.shape for x in given} == {(count,)} and results.flags.c_contiguous
    if not (is_even and is_whole and 0 <= wanted.min() <= wanted.max() < count):
        raise ValueError("the ships, cases and results do not match")  # machine code checks nothing
    addresses = np.array([x.ctypes.data for x in (*own, *given, *results)], np.uintp)
    strides = np.array([x.size // len(x) * (len(x) > 1) for x in own], np.int32)

    def run(start: int) -> None:
        part = wanted[start : start + _PART].astype(np.int32)
        whose = part // np.int32(count // len(leaves[0]))
        kernel(*(x.ctypes.data for x in (addresses, strides, part, whose)), len(part))

    if len(wanted) > _PART:
        on_all_cores(run, range(0, len(wanted), _PART))
    else:
        run(0)
    return True
