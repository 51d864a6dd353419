"""Writing one function in LLVM's assembly language, in which each value is a vector of lanes."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

_TYPES = {"float32": "float", "float64": "double", "int32": "i32", "int64": "i64", "bool": "i1"}
_SUFFIXES = {"float": "f32", "double": "f64"}


class UnsupportedError(Exception):
    """The function uses an operation or a type that is left to XLA."""


def llvm_type(dtype: Any) -> str:
    """Return LLVM's name for a NumPy type."""
    if (name := np.dtype(dtype).name) not in _TYPES:
        raise UnsupportedError(name)
    return _TYPES[name]


@dataclass(frozen=True)
class Vector:
    """A register or a constant, with a number in each lane. As text it is a typed operand."""

    name: str
    element: str  # LLVM's type of one lane
    lanes: int

    @property
    def type(self) -> str:
        return f"<{self.lanes} x {self.element}>"

    @property
    def is_float(self) -> bool:
        return self.element in _SUFFIXES

    @property
    def suffix(self) -> str:
        """The type as it is spelt in an intrinsic's name."""
        return f"v{self.lanes}{_SUFFIXES.get(self.element, self.element)}"

    def __str__(self) -> str:
        return f"{self.type} {self.name}"


class Assembly:
    """The text of a function, to which instructions are added in order."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        self._numbers = count()
        self._declarations: dict[str, None] = {}
        self._variables: list[str] = []
        self._lines: list[str] = []

    def text(self, signature: str) -> str:
        body = (*self._variables, *self._lines, "ret void")
        return "\n".join((*self._declarations, f"define void {signature} {{", *body, "}"))

    def scalar(self, instruction: str) -> str:
        """Add an instruction, and return the name of its result."""
        name = f"%v{next(self._numbers)}"
        self._lines.append(f"{name} = {instruction}")
        return name

    def vector(self, element: str, instruction: str) -> Vector:
        return Vector(self.scalar(instruction), element, self.lanes)

    def constant(self, value: Any, element: str) -> Vector:
        # LLVM spells a float of either width by the bits of a double.
        is_float = element in _SUFFIXES
        spelt = f"0x{struct.pack('>d', value).hex()}" if is_float else str(int(value))
        return Vector(f"splat ({element} {spelt})", element, self.lanes)

    def splat(self, scalar: str, element: str) -> Vector:
        """Copy a scalar into every lane."""
        blank, first = Vector("poison", element, self.lanes), self.constant(0, "i32")
        one = self.vector(element, f"insertelement {blank}, {element} {scalar}, i32 0")
        return self.vector(element, f"shufflevector {one}, {blank}, {first}")

    def binary(self, operation: str, a: Vector, b: Vector) -> Vector:
        element = "i1" if "cmp " in operation else a.element
        return self.vector(element, f"{operation} {a}, {b.name}")

    def cast(self, operation: str, value: Vector, element: str) -> Vector:
        return self.vector(element, f"{operation} {value} to <{self.lanes} x {element}>")

    def select(self, mask: Vector, chosen: Vector, other: Vector) -> Vector:
        return self.vector(chosen.element, f"select {mask}, {chosen}, {other}")

    def _call(self, result: str, name: str, *arguments: Vector | str) -> str:
        """Declare an intrinsic, and return the instruction that calls it."""
        types = (x.type if isinstance(x, Vector) else x.split()[0] for x in arguments)
        self._declarations[f"declare {result} @llvm.{name}({', '.join(types)})"] = None
        return f"call {result} @llvm.{name}({', '.join(map(str, arguments))})"

    def intrinsic(self, name: str, *arguments: Vector, flags: str = "") -> Vector:
        """Call one of LLVM's functions whose result has the type of its arguments."""
        first = arguments[0]
        call = self._call(first.type, f"{name}.{first.suffix}", *arguments)
        return self.vector(first.element, call.replace("call", f"call {flags}", 1))

    def any(self, mask: Vector) -> str:
        return self.scalar(self._call("i1", f"vector.reduce.or.{mask.suffix}", mask))

    def ranks(self, mask: Vector) -> tuple[Vector, Vector]:
        """Count the true lanes before each true lane, and all of them."""
        zero, numbers = self.constant(0, "i32"), ", ".join(f"i32 {i}" for i in range(self.lanes))
        self._declarations[f"@lanes = private constant [{self.lanes} x i32] [{numbers}]"] = None
        before = self._call(zero.type, f"masked.expandload.{zero.suffix}", "ptr @lanes", mask, zero)
        ones = self.cast("zext", mask, "i32")
        total = self.scalar(self._call("i32", f"vector.reduce.add.{ones.suffix}", ones))
        return self.vector("i32", before), self.splat(total, "i32")

    def item(self, array: str, index: int, element: str) -> str:
        """Load one scalar of an array."""
        place = self.scalar(f"getelementptr {element}, ptr {array}, i64 {index}")
        return self.scalar(f"load {element}, ptr {place}")

    def gather(self, array: str, index: Vector, element: str) -> Vector:
        """Load an array's value for each lane."""
        zero, mask = self.constant(0, element), self.constant(True, "i1")
        places = self.vector("ptr", f"getelementptr {element}, ptr {array}, {index}")
        name = f"masked.gather.{zero.suffix}.v{self.lanes}p0"
        return self.vector(element, self._call(zero.type, name, places, "i32 4", mask, zero))

    def scatter(self, array: str, index: Vector, value: Vector, mask: Vector) -> None:
        places = self.vector("ptr", f"getelementptr {value.element}, ptr {array}, {index}")
        name = f"masked.scatter.{value.suffix}.v{self.lanes}p0"
        self._lines.append(self._call("void", name, value, places, "i32 4", mask))

    def variable(self, first: Vector) -> Vector:
        """Make a place for a value that changes in a loop or a branch."""
        place = Vector(f"%v{next(self._numbers)}", first.element, self.lanes)
        self._variables.append(f"{place.name} = alloca {first.type}")
        self.store(place, first)
        return place

    def load(self, variable: Vector) -> Vector:
        return self.vector(variable.element, f"load {variable.type}, ptr {variable.name}")

    def store(self, variable: Vector, value: Vector, mask: Vector | None = None) -> None:
        value = value if mask is None else self.select(mask, value, self.load(variable))
        self._lines.append(f"store {value}, ptr {variable.name}")

    def label(self) -> str:
        """Mark this place, for a loop to go back to."""
        name = f"b{next(self._numbers)}"
        self._lines += [f"br label %{name}", f"{name}:"]
        return name

    @contextmanager
    def if_any(self, mask: Vector, back_to: str | None = None) -> Iterator[None]:
        """Run what is added inside only if some lane is true, and then go on or go back."""
        inside, after = (f"b{next(self._numbers)}" for _ in range(2))
        branch = f"br i1 {self.any(mask)}, label %{inside}, label %{after}"
        self._lines += [branch, f"{inside}:"]
        yield
        self._lines += [f"br label %{back_to or after}", f"{after}:"]


def one(vector: Vector) -> np.ndarray:
    """Return a vector as an array of no dimensions."""
    return np.array(vector, object)
