"""JAX's elementwise operations as LLVM's instructions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from jax import lax

from seaward.kernels.simd.assembly import Assembly, UnsupportedError, Vector, llvm_type

# For floats, for integers and for truth values. As XLA does, the flags let LLVM fuse a product with
# a sum, and multiply by a reciprocal; and it may drop the sign of a zero.
_BINARY = {
    "add": ("fadd nsz contract", "add", None),
    "add_any": ("fadd nsz contract", "add", None),
    "sub": ("fsub nsz contract", "sub", None),
    "mul": ("fmul nsz contract", "mul", None),
    "div": ("fdiv nsz arcp", None, None),
    "and": (None, "and", "and"),
    "or": (None, "or", "or"),
    "xor": (None, "xor", "xor"),
    "shift_left": (None, "shl", None),
    "shift_right_arithmetic": (None, "ashr", None),
    "eq": ("fcmp oeq", "icmp eq", "icmp eq"),
    "ne": ("fcmp une", "icmp ne", "icmp ne"),
    **{
        name: (f"fcmp o{name}", f"icmp s{name}", f"icmp u{name}")
        for name in ("lt", "le", "gt", "ge")
    },
}
_SAME_NAME = "sqrt floor ceil sin cos tan asin acos atan atan2 tanh exp log pow"
_INTRINSICS = {"abs": "fabs"} | {name: name for name in _SAME_NAME.split()}


def _binary(operations: tuple[str | None, ...], code: Assembly, a: Vector, b: Vector) -> Vector:
    if not (operation := operations[0 if a.is_float else 1 + (a.element == "i1")]):
        raise UnsupportedError(f"{next(filter(None, operations)).split()[0]} of {a.element}")
    return code.binary(operation, a, b)


def _of_floats(name: str, code: Assembly, *values: Vector) -> Vector:
    if not all(x.is_float for x in values):
        raise UnsupportedError(f"{name} of integers")
    return code.intrinsic(name, *values)


def _extreme(name: str, code: Assembly, a: Vector, b: Vector) -> Vector:
    if a.is_float:  # NaN wins, as in JAX, but either zero may
        return code.intrinsic(f"{name}imum", a, b, flags="nsz")
    return code.intrinsic(f"{'u' if a.element == 'i1' else 's'}{name}", a, b)


def _negated(code: Assembly, x: Vector) -> Vector:
    if x.is_float:
        return code.vector(x.element, f"fneg {x}")
    return code.binary("sub", code.constant(0, x.element), x)


def _integer_power(code: Assembly, x: Vector, y: int) -> Vector:
    unit = code.constant(1, x.element)
    if y < 0:
        return apply("div", code, unit, _integer_power(code, x, -y))
    if y < 2:
        return x if y else unit
    even = _integer_power(code, apply("mul", code, x, x), y // 2)
    return apply("mul", code, even, x) if y % 2 else even


def _converted(code: Assembly, x: Vector, new_dtype: Any) -> Vector:
    zero, element = code.constant(0, x.element), llvm_type(new_dtype)
    if element == x.element:
        return x
    if element == "i1":
        return apply("ne", code, x, zero)
    to_float, wider = np.dtype(new_dtype).kind == "f", np.dtype(new_dtype).itemsize == 8
    if x.element == "i1":
        return code.cast("uitofp" if to_float else "zext", x, element)
    if not x.is_float:
        return code.cast("sitofp" if to_float else "sext" if wider else "trunc", x, element)
    if to_float:
        return code.cast("fpext" if wider else "fptrunc", x, element)
    # A float that no integer can hold gives some integer, so that an index can still be clamped.
    return code.vector(element, f"freeze {code.cast('fptosi', x, element)}")


def _selected(code: Assembly, which: Vector, *cases: Vector) -> Vector:
    result = cases[0]
    for i, case in enumerate(cases[1:], 1):
        result = code.select(
            apply("eq", code, which, code.constant(i, which.element)), case, result
        )
    return result


def _rounded(code: Assembly, x: Vector, rounding_method: lax.RoundingMethod) -> Vector:
    to_even = rounding_method == lax.RoundingMethod.TO_NEAREST_EVEN
    return code.intrinsic("roundeven" if to_even else "round", x)


RULES: dict[str, Callable[..., Vector]] = {
    **{name: partial(_binary, operations) for name, operations in _BINARY.items()},
    **{name: partial(_of_floats, intrinsic) for name, intrinsic in _INTRINSICS.items()},
    **{name: partial(_extreme, name) for name in ("max", "min")},
    "neg": _negated,
    "not": lambda code, x: apply("xor", code, x, code.constant(-1, x.element)),
    "square": partial(_integer_power, y=2),
    "integer_pow": _integer_power,
    "convert_element_type": _converted,
    "clamp": lambda code, low, x, high: apply("min", code, apply("max", code, x, low), high),
    "select_n": _selected,
    "round": _rounded,
    "bitcast_convert_type": lambda code, x, new_dtype: code.cast(
        "bitcast", x, llvm_type(new_dtype)
    ),
}
_PARAMETERS = {"y", "new_dtype", "rounding_method"}  # the others do not bear on the values


def apply(name: str, code: Assembly, *values: Vector, **parameters: Any) -> Vector:
    """Add the instructions for one of JAX's operations in `RULES`."""
    return RULES[name](code, *values, **{k: v for k, v in parameters.items() if k in _PARAMETERS})
