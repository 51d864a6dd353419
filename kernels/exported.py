"""Keeping traced kernels between processes, since tracing takes longer than a small study does."""

import pickle
import sys
from collections.abc import Callable
from enum import Enum
from functools import partial, wraps
from inspect import unwrap
from typing import Any, ParamSpec, Protocol, TypeVar

import jax

P = ParamSpec("P")
R = TypeVar("R")


class Exports(Protocol):
    """Where exported kernels are kept. It must not serve those of other source code."""

    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, content: bytes) -> None: ...


_exports: Exports | None = None


def keep_exports(exports: Exports | None) -> None:
    """Keep exported kernels there from now on, or with None trace them in each process."""
    global _exports
    _exports = exports


class _NotOursError(Exception):
    """A user's class or a closure, whose code its name does not identify."""


def _name(code: Any) -> str:
    """The name of a class or function of ours, which must lead back to the very same one."""
    module, name = str(getattr(code, "__module__", "")), code.__qualname__
    if module.partition(".")[0] not in ("seaward", "builtins"):
        raise _NotOursError
    named = getattr(sys.modules.get(module), name, None)
    if named is None or unwrap(named, stop=lambda layer: layer is code) is not code:
        raise _NotOursError
    return f"{module}.{name}"


def _identity(value: Any) -> str:
    """Text that is equal in two processes only for values that trace alike."""
    if value is None or type(value) in (bool, int, float, str):
        return repr(value)
    if value is type(None):
        return "NoneType"
    if callable(value) and hasattr(value, "__qualname__"):
        return _name(value)
    if isinstance(value, jax.tree_util.PyTreeDef):
        return _identity((value.node_data(), value.children()))
    if isinstance(value, jax.core.Tracer):
        return repr(jax.typeof(value))
    if isinstance(value, tuple | list):
        return f"{_identity(type(value))}({','.join(map(_identity, value))})"
    if isinstance(value, partial):
        return _identity(("partial", value.func, value.args, sorted(value.keywords.items())))
    if isinstance(value, Enum):
        return _identity((type(value), value.value))
    if type(value).__module__.startswith("equinox.") and repr(value) == "Missing":
        return "Missing"
    raise _NotOursError


def exported(kernel: Callable[P, R]) -> Callable[P, R]:
    """Make `jax.jit` load a kernel's trace from an earlier process, if there is one.

    Put it under `jax.jit`, and only on a kernel that no other transformation encloses: an exported
    kernel cannot be mapped or differentiated. A kernel that holds a user's code is always traced.
    """

    @wraps(kernel)
    def load_or_trace(*args: P.args, **kwargs: P.kwargs) -> R:
        from seaward.kernels.backend import platform  # which imports this module

        leaves, structure = jax.tree.flatten((args, kwargs))
        config: Any = jax.config
        settings = config.jax_enable_x64, config.jax_default_matmul_precision, platform()
        try:
            key = _identity((kernel, structure, leaves, settings, jax.__version__))
        except _NotOursError:
            return kernel(*args, **kwargs)
        if _exports is None:
            return kernel(*args, **kwargs)

        arrays = [leaf for leaf in leaves if isinstance(leaf, jax.core.Tracer)]
        if kept := _exports.get(key):
            serialised, outline = pickle.loads(kept)
            traced = jax.export.deserialize(serialised)
        else:
            outline = (
                None  # the result, with no arrays; Equinox's structures do not survive pickling
            )

            def flat(*given: Any) -> list[Any]:
                nonlocal outline
                each = iter(given)
                whole = [next(each) if isinstance(x, jax.core.Tracer) else x for x in leaves]
                own_args, own_kwargs = jax.tree.unflatten(structure, whole)
                results = kernel(*own_args, **own_kwargs)
                outline = jax.tree.map(lambda _: 0, results)
                return list(jax.tree.leaves(results))

            traced = jax.export.export(jax.jit(flat), platforms=[_lowered_for(platform())])(*arrays)
            _exports.put(key, pickle.dumps((traced.serialize(), outline)))
        found = traced.call(*arrays)  # type: ignore[no-untyped-call]
        result: R = jax.tree.unflatten(jax.tree.structure(outline), found)
        return result

    return load_or_trace


def _lowered_for(platform: str) -> str:
    return "cpu" if platform == "cpu" else str(jax.export.default_export_platform())


def kept_or_made(key: Any, make: Callable[[], bytes]) -> bytes:
    """Return what an earlier process made for this key, unless it holds a user's code."""
    try:
        name = _identity((key, jax.__version__))
    except _NotOursError:
        return make()
    if _exports is None:
        return make()
    if not (content := _exports.get(name)):
        _exports.put(name, content := make())
    return content
