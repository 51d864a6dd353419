"""Turning the trace of a function of one case into instructions for a case in each lane.

A small array is a NumPy array of vectors, one for each element. A loop goes on, and a branch is
taken, while any lane needs it, and the other lanes keep their values. So the result is that of
`jax.vmap`, and no lane depends on another.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial, reduce
from typing import Any

import jax
import numpy as np
from jax import lax
from jax.extend.core import ClosedJaxpr, Literal

from seaward.kernels.simd.arithmetic import RULES, apply
from seaward.kernels.simd.assembly import Assembly, UnsupportedError, Vector, llvm_type, one
from seaward.kernels.simd.elementary import FORMULAS

MOST_ELEMENTS = 256  # of an array that is worked on element by element
_BEYOND_THE_EDGE = lax.GatherScatterMode.FILL_OR_DROP


@dataclass(frozen=True)
class Table:
    """An array that stays in memory. Each lane has its own, such as that of its ship."""

    address: str
    element: str
    start: Vector  # of each lane's array
    offsets: np.ndarray  # of each element from there


Value = np.ndarray | Table

_UNCHANGED = {"optimization_barrier", "stop_gradient", "copy"}
_CALLS = {"jit": "jaxpr", "custom_jvp_call": "call_jaxpr", "custom_vmap_call": "call"}
_REDUCTIONS = {"reduce_sum": "add"} | {f"reduce_{x}": x for x in ("or", "and", "max", "min")}


def _broadcast(x: np.ndarray, shape: tuple[int, ...], p: dict[str, Any]) -> np.ndarray:
    added = [axis for axis in range(len(shape)) if axis not in p["broadcast_dimensions"]]
    return np.broadcast_to(np.expand_dims(x, added), shape)


def _slice(x: np.ndarray, shape: tuple[int, ...], p: dict[str, Any]) -> np.ndarray:
    ranges = map(slice, p["start_indices"], p["limit_indices"], p["strides"] or [1] * x.ndim)
    return np.asarray(x[tuple(ranges)], x.dtype)


_REARRANGEMENTS: dict[str, Callable[[np.ndarray, tuple[int, ...], dict[str, Any]], np.ndarray]] = {
    "broadcast_in_dim": _broadcast,
    "slice": _slice,
    "squeeze": lambda x, shape, p: x.reshape(shape),
    "reshape": lambda x, shape, p: x.transpose(p["dimensions"] or range(x.ndim)).reshape(shape),
    "transpose": lambda x, shape, p: x.transpose(p["permutation"]),
}


def _each(function: Callable[..., Vector], *arrays: np.ndarray) -> np.ndarray:
    if np.broadcast(*arrays).size > MOST_ELEMENTS:
        raise UnsupportedError("arithmetic on a large array")
    return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays), object)


def constants(code: Assembly, values: Any, dtype: Any) -> np.ndarray:
    """Return an array that is the same in every lane."""
    return _each(partial(code.constant, element=llvm_type(dtype)), np.asarray(values, dtype))


def elements(code: Assembly, value: Value) -> np.ndarray:
    """Return an array's vectors, loading them if it is a table."""
    if not isinstance(value, Table):
        return value

    def load(offset: int) -> Vector:
        moved = code.scalar(f"getelementptr {value.element}, ptr {value.address}, i64 {offset}")
        return code.gather(moved, value.start, value.element)

    return _each(load, value.offsets)


def _window(code: Assembly, array: Value, starts: dict[int, Vector], sizes: Sequence[int]) -> Value:
    """A part of an array that starts at each lane's own indices, moved inside it if need be."""
    for axis, wanted in starts.items():
        places = array.offsets if isinstance(array, Table) else array
        number = partial(code.constant, element=wanted.element)
        last = places.shape[axis] - sizes[axis]
        start = apply("min", code, apply("max", code, wanted, number(0)), number(last))
        if not isinstance(array, Table):
            parts = (array.take(range(i, i + sizes[axis]), axis) for i in range(last + 1))
            array = _picked(code, start, list(parts))
        elif last:
            steps = np.diff(places, axis=axis)
            if steps.min() != steps.max():
                raise UnsupportedError("a look-up in an uneven view of a table")
            moved = code.binary("mul", start, number(steps.min()))
            moved = apply("convert_element_type", code, moved, new_dtype=np.dtype("int32"))
            first = places.take(range(sizes[axis]), axis)
            array = replace(array, start=code.binary("add", array.start, moved), offsets=first)
    return _rearranged(array, lambda x: np.asarray(x[tuple(map(slice, sizes))], x.dtype))


def _picked(code: Assembly, which: Vector, parts: list[np.ndarray]) -> np.ndarray:
    if len(parts) * parts[0].size > MOST_ELEMENTS:
        raise UnsupportedError("a look-up in a large array that is not an argument")
    result = parts[0]
    for i, part in enumerate(parts[1:], 1):
        is_this = apply("eq", code, which, code.constant(i, which.element))
        result = _each(partial(code.select, is_this), part, result)
    return result


def _rearranged(array: Value, how: Callable[[np.ndarray], np.ndarray]) -> Value:
    return replace(array, offsets=how(array.offsets)) if isinstance(array, Table) else how(array)


def _variables(code: Assembly, values: Sequence[Value]) -> list[np.ndarray]:
    return [_each(code.variable, elements(code, value)) for value in values]


def _loaded(code: Assembly, variables: list[np.ndarray]) -> list[np.ndarray]:
    return [_each(code.load, variable) for variable in variables]


def _store(code: Assembly, variables: list[np.ndarray], values: list[Value], mask: Vector) -> None:
    for places, value in zip(variables, values, strict=True):
        for place, vector in zip(places.flat, elements(code, value).flat, strict=True):
            code.store(place, vector, mask)


def _loop(
    code: Assembly,
    active: Vector,
    first: Sequence[Value],
    goes_on: Callable[[list[np.ndarray]], Vector],
    step: Callable[[list[np.ndarray], Vector], list[Value]],
) -> list[Value]:
    variables, top = _variables(code, first), code.label()
    carried = _loaded(code, variables)
    running = code.binary("and", active, goes_on(carried))
    with code.if_any(running, back_to=top):
        _store(code, variables, step(carried, running), running)
    return [*carried]


def _while(code: Assembly, active: Vector, given: list[Value], p: dict[str, Any]) -> list[Value]:
    test, body = p["cond_nconsts"], p["cond_nconsts"] + p["body_nconsts"]

    def goes_on(carried: list[np.ndarray]) -> Vector:
        (answer,) = translate(code, active, p["cond_jaxpr"], [*given[:test], *carried])
        mask: Vector = elements(code, answer).item()
        return mask

    def step(carried: list[np.ndarray], running: Vector) -> list[Value]:
        return translate(code, running, p["body_jaxpr"], [*given[test:body], *carried])

    return _loop(code, active, given[body:], goes_on, step)


def _scan(code: Assembly, active: Vector, given: list[Value], p: dict[str, Any]) -> list[Value]:
    """A loop of a set length, which `fori_loop` makes."""
    fixed, number = p["num_consts"], partial(code.constant, element="i32")
    if not len(given) - fixed == p["num_carry"] == len(p["jaxpr"].out_avals):
        raise UnsupportedError("a scan over arrays")

    def goes_on(carried: list[np.ndarray]) -> Vector:
        return apply("lt", code, carried[0].item(), number(p["length"]))

    def step(carried: list[np.ndarray], running: Vector) -> list[Value]:
        counted = one(apply("add", code, carried[0].item(), number(1)))
        return [counted, *translate(code, running, p["jaxpr"], [*given[:fixed], *carried[1:]])]

    return _loop(code, active, [one(number(0)), *given[fixed:]], goes_on, step)[1:]


def _cond(code: Assembly, active: Vector, given: list[Value], p: dict[str, Any]) -> list[Value]:
    which, shapes = elements(code, given[0]).item(), p["branches"][0].out_avals
    variables = _variables(code, [constants(code, np.zeros(x.shape), x.dtype) for x in shapes])
    for i, branch in enumerate(p["branches"]):
        chosen = apply("eq", code, which, code.constant(i, which.element))
        with code.if_any(taken := code.binary("and", active, chosen)):
            _store(code, variables, translate(code, taken, branch, given[1:]), taken)
    return [*_loaded(code, variables)]


_CONTROL = {"while": _while, "scan": _scan, "cond": _cond}


def _operation(
    code: Assembly, name: str, given: list[Value], shape: tuple[int, ...], p: dict[str, Any]
) -> Value:
    if name in _REARRANGEMENTS:
        return _rearranged(given[0], lambda x: _REARRANGEMENTS[name](x, shape, p))
    if name == "dynamic_slice":
        starts = {axis: elements(code, x).item() for axis, x in enumerate(given[1:])}
        return _window(code, given[0], starts, p["slice_sizes"])
    if name == "gather":
        indices, axes = elements(code, given[1]), p["dimension_numbers"].start_index_map
        if indices.ndim != 1 or p["mode"] == _BEYOND_THE_EDGE:
            raise UnsupportedError("a gather of several places, or one that fills")
        window = _window(code, given[0], dict(zip(axes, indices, strict=True)), p["slice_sizes"])
        return _rearranged(window, lambda x: x.reshape(shape))
    arrays = [elements(code, x) for x in given]
    if name in RULES:
        return _each(partial(apply, name, code, **p), *arrays)
    if name == "stack":
        return np.stack(arrays, p["axis"])
    if name == "concatenate":
        return np.concatenate(arrays, p["dimension"])
    if name in _REDUCTIONS and arrays[0].size:
        terms = np.moveaxis(arrays[0], p["axes"], range(len(p["axes"]))).reshape(-1, *shape)
        return np.asarray(
            reduce(partial(_each, partial(apply, _REDUCTIONS[name], code)), terms), object
        )
    raise UnsupportedError(name)


@cache
def _traced(name: str, *arguments: Any) -> ClosedJaxpr:
    traced: ClosedJaxpr = jax.make_jaxpr(FORMULAS[name])(*arguments)
    return traced


def translate(
    code: Assembly, active: Vector, traced: ClosedJaxpr, arguments: Sequence[Value]
) -> list[Value]:
    """Add a traced function's instructions, and return its results.

    Only the `active` lanes keep a loop going; the results of the others mean nothing. Raises
    `UnsupportedError` for an operation that has no rule here.
    """
    jaxpr: Any = traced.jaxpr
    known: dict[Any, Value] = dict(zip(jaxpr.invars, arguments, strict=True))
    for name, values in zip(jaxpr.constvars, traced.consts, strict=True):
        known[name] = constants(code, values, name.aval.dtype)

    def read(x: Any) -> Value:
        dtype = x.aval.dtype
        return constants(code, x.val, dtype) if isinstance(x, Literal) else known[x]

    for equation in jaxpr.eqns:
        kind, p, given = equation.primitive.name, equation.params, list(map(read, equation.invars))
        if kind in _UNCHANGED:
            results = given
        elif kind in _CALLS:
            results = translate(code, active, p[_CALLS[kind]], given)
        elif kind in FORMULAS and equation.outvars[0].aval.dtype == np.float32:
            formula = _traced(kind, *(x.aval for x in equation.invars))
            results = translate(code, active, formula, given)
        elif kind in _CONTROL:
            results = _CONTROL[kind](code, active, given, p)
        else:
            results = [_operation(code, kind, given, equation.outvars[0].aval.shape, p)]
        known.update(zip(equation.outvars, results, strict=True))
    return list(map(read, jaxpr.outvars))
