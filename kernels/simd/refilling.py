"""The loop round a search's step, in which a lane starts the next case as soon as it ends one."""

from collections.abc import Callable
from math import prod
from typing import Any, NamedTuple

import jax
import numpy as np
from jax.extend.core import ClosedJaxpr

from seaward.kernels.simd.assembly import Assembly, UnsupportedError, Vector, llvm_type, one
from seaward.kernels.simd.translation import Table, Value, elements, translate

# From a ship, a case and a state: the next state, the results, and whether they are final.
Step = Callable[[Any, Any, Any], tuple[Any, Any, Any]]

NAME = "search"
# The addresses of the ships' arrays, the inputs and the results; the ships' strides in their
# arrays; the cases to solve, and the ship of each; and how many they are.
_SIGNATURE = f"@{NAME}(ptr %arrays, ptr %strides, ptr %cases, ptr %ships, i32 %count)"
_HELD = 4  # numbers; a lane holds a copy of so small an array of its ship


class Form(NamedTuple):
    """What a search is compiled for."""

    step: Step
    structure: Any  # of the ship, the case and the state
    ship: tuple[tuple[int, ...], ...]  # the shapes of one ship's arrays
    inputs: int
    state: tuple[str, ...]  # the types
    results: int
    precision: str


def _traced(form: Form) -> ClosedJaxpr:
    def flat_step(*leaves: Any) -> Any:
        state, results, done = form.step(*jax.tree.unflatten(form.structure, leaves))
        kept = zip(jax.tree.leaves(state), form.state, strict=True)
        floats = [x.astype(form.precision) for x in jax.tree.leaves(results)]
        return done, [x.astype(dtype) for x, dtype in kept], floats

    shapes = [(shape, form.precision) for shape in form.ship + ((),) * form.inputs]
    shapes += [((), dtype) for dtype in form.state]
    arguments = (jax.ShapeDtypeStruct(*each) for each in shapes)  # type: ignore[no-untyped-call]
    traced: ClosedJaxpr = jax.make_jaxpr(flat_step)(*arguments)
    return traced


class _Ships:
    """Each lane's ship: her tables in memory, and her numbers, which are read when she changes."""

    def __init__(self, code: Assembly, form: Form, addresses: list[str]) -> None:
        self.code, self.shapes, self.addresses = code, form.ship, addresses
        self.element = llvm_type(form.precision)
        self.last = code.variable(code.constant(-1, "i32"))
        self.held = {
            i: [code.variable(code.constant(0, self.element)) for _ in range(prod(shape))]
            for i, shape in enumerate(form.ship)
            if prod(shape) <= _HELD
        }

    def _table(self, i: int, ship: Vector) -> Table:
        code, shape = self.code, self.shapes[i]
        start = code.binary("mul", ship, code.splat(code.item("%strides", i, "i32"), "i32"))
        return Table(self.addresses[i], self.element, start, np.arange(prod(shape)).reshape(shape))

    def arrays(self, ship: Vector) -> list[Value]:
        code = self.code
        with code.if_any(code.binary("icmp ne", ship, code.load(self.last))):
            code.store(self.last, ship)
            for i, variables in self.held.items():
                numbers = elements(code, self._table(i, ship)).flat
                for variable, number in zip(variables, numbers, strict=True):
                    code.store(variable, number)
        return [
            np.array([code.load(x) for x in self.held[i]], object).reshape(shape)
            if i in self.held
            else self._table(i, ship)
            for i, shape in enumerate(self.shapes)
        ]


def _loop(code: Assembly, form: Form, step: ClosedJaxpr) -> None:
    first, last = len(form.ship), len(form.ship) + form.inputs
    addresses = [code.item("%arrays", i, "ptr") for i in range(last + form.results)]
    ships, count = _Ships(code, form, addresses), code.splat("%count", "i32")
    final = code.binary("sub", count, code.constant(1, "i32"))
    taken, place = (code.variable(code.constant(0, "i32")) for _ in range(2))
    blank = [code.constant(0, llvm_type(dtype)) for dtype in form.state]
    free, state = code.variable(code.constant(True, "i1")), list(map(code.variable, blank))

    top, starts = code.label(), code.load(free)
    before, total = code.ranks(starts)
    code.store(place, code.binary("add", code.load(taken), before), starts)
    code.store(taken, code.binary("add", code.load(taken), total))
    busy = code.binary("icmp slt", code.load(place), count)
    with code.if_any(busy, back_to=top):
        nth = code.select(busy, code.load(place), final)  # so that an idle lane reads in bounds
        case, given = (
            code.gather("%cases", nth, "i32"),
            ships.arrays(code.gather("%ships", nth, "i32")),
        )
        given += [one(code.gather(x, case, ships.element)) for x in addresses[first:last]]
        for variable, zero in zip(state, blank, strict=True):
            given.append(one(code.select(starts, zero, code.load(variable))))
        done, *after = (elements(code, x).item() for x in translate(code, busy, step, given))
        for variable, value in zip(state, after, strict=False):
            code.store(variable, value)
        code.store(free, ended := code.binary("and", busy, done))
        for address, value in zip(addresses[last:], after[len(state) :], strict=True):
            code.scatter(address, case, value, ended)


def assembly_of(form: Form, lanes: int) -> str:
    """Write the function that solves a list of cases, or raise `UnsupportedError`."""
    code, step = Assembly(lanes), _traced(form)
    try:
        _loop(code, form, step)
    except (KeyError, AttributeError) as error:  # JAX does not promise its operations' parameters
        raise UnsupportedError(f"{error} in JAX {jax.__version__}") from error
    return code.text(_SIGNATURE)
