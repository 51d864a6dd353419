"""Running a kernel that is written for one case over many ships' cases."""

from collections.abc import Callable
from functools import cache, partial
from math import prod
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from seaward.kernels.by_ship import by_ship, on_host
from seaward.kernels.simd.cases import search_cases
from seaward.kernels.simd.refilling import Step


def _only_step(kernel: Callable[..., Any], ship: Any, case: Any, _: None) -> tuple[Any, Any, Any]:
    return None, kernel(*ship, *case), jnp.array(True)


@cache
def _as_search(kernel: Callable[..., Any]) -> Step:
    return partial(_only_step, kernel)


def by_case(
    kernel: Callable[..., Any], ships: tuple[Any, ...], cases: tuple[Any, ...], results: int = 1
) -> Float[np.ndarray, "result ship *cases"]:
    """Apply an elementwise kernel to each case of each ship.

    Parameters
    ----------
    kernel
        A pure function, defined at module level so that its compilation is kept.
    ships
        Its first arguments: pytrees whose leaves have a leading ship axis.
    cases
        Its other arguments: pytrees of NumPy arrays that broadcast to (ship, *cases).
    results
        How many arrays the kernel returns.
    """
    ships, dtype = on_host(ships), jnp.result_type(float)
    shape = np.broadcast_shapes(*map(np.shape, jax.tree.leaves(cases)))
    shape = len(jax.tree.leaves(ships)[0]), *shape[1:]
    whole = jax.tree.map(lambda x: np.broadcast_to(np.asarray(x, dtype), shape), cases)
    flat, found = jax.tree.map(np.ravel, whole), np.empty((results, prod(shape)), dtype)
    if search_cases(_as_search(kernel), ships, flat, None, np.arange(prod(shape)), found):
        return found.reshape(results, *shape)
    return np.stack(jax.tree.leaves(by_ship(kernel, *ships, *whole, tuning="blocks")))
