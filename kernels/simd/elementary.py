"""Elementary functions of float32 as plain arithmetic, within a few units of the last place.

LLVM would call the C library for each lane in turn, which took half the time of a balance.
"""

from collections.abc import Callable
from math import factorial, log, pi, sqrt

import jax.numpy as jnp
import numpy as np
from jax import lax

from seaward.kernels.arrays import Cases, polynomial

_BIAS, _MANTISSA_BITS = 127, 23
_EXP = [1 / factorial(n) for n in range(8)]
_SIN = [(-1) ** n / factorial(2 * n + 1) for n in range(5)]
_COS = [(-1) ** n / factorial(2 * n) for n in range(6)]
_ATANH = [1 / (2 * n + 1) for n in range(5)]


def _reduced(x: Cases, period: float) -> tuple[Cases, Cases]:
    """The nearest whole number of periods, and the rest.

    The period is taken off in parts of so few bits that their multiples are exact.
    """
    whole = jnp.round(x * (1 / period))
    for bits in (7, 18, 42):
        part = round(period * 2**bits) / 2**bits
        x, period = x - whole * part, period - part
    return whole.astype(jnp.int32), x


def _exp(x: Cases) -> Cases:
    # Beyond these bounds the result is zero or infinite, which two factors of 2ⁿ still give.
    whole, rest = _reduced(jnp.clip(x, -105, 89), log(2))
    result = polynomial(_EXP, rest)
    for power in (whole >> 1, whole - (whole >> 1)):
        result *= lax.bitcast_convert_type((power + _BIAS) << _MANTISSA_BITS, jnp.float32)
    return result


def _log(x: Cases) -> Cases:
    bits = lax.bitcast_convert_type(x, jnp.int32)
    power = (bits - np.float32(sqrt(0.5)).view(np.int32)) >> _MANTISSA_BITS
    near_one = lax.bitcast_convert_type(bits - (power << _MANTISSA_BITS), jnp.float32)
    ratio = (near_one - 1) / (near_one + 1)
    usual = 2 * ratio * polynomial(_ATANH, ratio**2) + power.astype(x.dtype) * log(2)
    at_zero = jnp.where(x >= np.finfo(np.float32).tiny, usual, -jnp.inf)
    return jnp.where(x >= 0, jnp.where(x < jnp.inf, at_zero, x), jnp.nan)


def _pow(x: Cases, y: Cases) -> Cases:
    y = y.astype(x.dtype)
    size = _exp(y * _log(jnp.abs(x)))
    signed = jnp.where(
        jnp.floor(y / 2) == y / 2, size, jnp.where(jnp.floor(y) == y, -size, jnp.nan)
    )
    return jnp.where((y == 0) | (x == 1), 1.0, jnp.where(x < 0, signed, size))


def _sin(x: Cases, quarter_turns: int = 0) -> Cases:
    """Accurate to about 10,000 radians."""
    whole, rest = _reduced(x, pi / 2)
    whole, square = whole + quarter_turns, rest**2
    size = jnp.where(whole & 1, polynomial(_COS, square), rest * polynomial(_SIN, square))
    return jnp.where(whole & 2, -size, size)


FORMULAS: dict[str, Callable[..., Cases]] = {
    "exp": _exp,
    "log": _log,
    "pow": _pow,
    "sin": _sin,
    "cos": lambda x: _sin(x, 1),
}
