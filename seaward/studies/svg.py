"""Simple plots written as SVG, for a study that is over sooner than matplotlib would draw them."""

import base64
from html import escape
from typing import Any, NamedTuple

import numpy as np

from seaward.core.arrays import Vector

# Okabe and Ito's colours, which stay apart for colour-blind readers.
WIND, PLAIN, LIMIT = "#0072B2", "#999999", "#D55E00"
_WIDTH = 684  # points, as matplotlib's figures are here


class Plot(NamedTuple):
    caption: str
    source: str  # a data URL, so that the page needs no other file

    @classmethod
    def of(cls, caption: str, svg: bytes) -> "Plot":
        return cls(caption, "data:image/svg+xml;base64," + base64.b64encode(svg).decode())


class Scale(NamedTuple):
    """An axis, whose values from `low` to `high` lie from `start` to `end` on the page."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: Any) -> Any:
        return np.interp(values, (self.low, self.high), (self.start, self.end)).round(1)

    @property
    def ticks(self) -> Vector:
        """Three to seven round values."""
        least = (self.high - self.low) / 6.5
        steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
        step = steps[steps >= least][0]
        return np.asarray(step * np.arange(np.ceil(self.low / step), self.high / step + 1e-9))


def text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    """Text whose line is centred on the height `y`."""
    return f'<text x="{x}" y="{y + 3.5}" text-anchor="{anchor}" {more}>{escape(words)}</text>'


def upright_text(x: float, y: float, words: str) -> str:
    """Text that reads upwards."""
    return text(x, y, words, more=f'transform="rotate(-90 {x} {y})"')


def line(path: str, colour: str = "black", width: float = 0.8) -> str:
    return f'<path d="{path}" stroke="{colour}" stroke-width="{width}" stroke-linecap="square"/>'


def x_axis(x: Scale, y: float, title: str, ticks: Any = None) -> str:
    """An axis along the height `y`, with its marks and its title below."""
    marks = [
        line(f"M{x(tick)} {y}v3.5") + text(x(tick), y + 12, f"{tick:zg}")
        for tick in (x.ticks if ticks is None else ticks)
    ]
    return "".join(
        [line(f"M{x.start} {y}H{x.end}"), *marks, text((x.start + x.end) / 2, y + 27, title)]
    )


def y_axis(y: Scale, x: float, title: str, side: int = -1) -> str:
    """An upright axis at `x`, with its marks to the left, or with a `side` of 1 to the right."""
    anchor, labels = "end" if side < 0 else "start", [f"{tick:zg}" for tick in y.ticks]
    marks = [
        line(f"M{x} {y(tick)}h{3.5 * side}") + text(x + 7 * side, y(tick), label, anchor)
        for tick, label in zip(y.ticks, labels, strict=True)
    ]
    beside = x + side * (16 + 6 * max(map(len, labels)))
    title = upright_text(beside, (y.start + y.end) / 2, title)
    return "".join([line(f"M{x} {y.start}V{y.end}"), *marks, title])


def picture(height: float, parts: list[str], caption: str) -> Plot:
    """Join the parts of a drawing, which is as wide as the page."""
    size = f'width="{_WIDTH}pt" height="{height}pt" viewBox="0 0 {_WIDTH} {height}"'
    font = 'font-family="DejaVu Sans, Verdana, sans-serif" font-size="10"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{"".join(parts)}</svg>'
    return Plot.of(caption, svg.encode())
