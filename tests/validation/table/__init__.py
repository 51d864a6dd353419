"""The rows of docs/validation.md. A topic is a module whose `rows(data)` yields them."""

from typing import NamedTuple

INDEPENDENT, INFERRED = "independent", "inferred inputs"


class Row(NamedTuple):
    source: str
    quantity: str  # with its unit
    theirs: float | str
    ours: float | str
    check: str = INDEPENDENT
    cause: str = ""  # of the difference, where it is more than rounding
    interval: tuple[float, float] | None = None  # of ours, at 95%

    def cells(self):
        ours = _figure(self.ours)
        if self.interval:
            ours += f" ({_figure(self.interval[0])} to {_figure(self.interval[1])})"
        figures = [_figure(self.theirs), ours, self._difference()]
        return [self.source, self.quantity, *figures, self.check, self.cause]

    def _difference(self):
        if isinstance(self.theirs, str) or isinstance(self.ours, str) or not self.theirs:
            return ""
        share = (float(self.ours) - self.theirs) / abs(self.theirs)
        return "0.0%" if abs(share) < 5e-4 else f"{share:+.1%}"


def _figure(value):
    if isinstance(value, str):
        return value
    return f"{float(value):,.0f}" if abs(value) >= 1000 else f"{float(value):.4g}"
