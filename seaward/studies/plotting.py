"""What all plots share."""

import base64
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

from seaward.studies.svg import LIMIT as LIMIT
from seaward.studies.svg import PLAIN as PLAIN
from seaward.studies.svg import WIND as WIND
from seaward.studies.svg import Plot as Plot

_BITMAP = re.compile(rb'(?<=href="data:image/png;base64,)[^"]+')


@contextmanager
def house_style() -> Iterator[None]:
    with (
        matplotlib.rc_context(
            {
                "font.size": 10,
                "font.sans-serif": ["DejaVu Sans", "Verdana"],
                "text.parse_math": False,  # a ship's name may hold dollar signs
                "svg.fonttype": "none",
                "svg.hashsalt": "seaward",
                "axes.spines.top": False,
                "axes.spines.right": False,
                "axes.axisbelow": True,
                "grid.color": "#e3e3e3",
                "legend.frameon": False,
            }
        ),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text
        yield


def new_figure(height: float) -> Figure:
    return Figure(figsize=(9.5, height), layout="constrained")


def _with_palette(image: re.Match[bytes]) -> bytes:
    """Store an embedded bitmap in 128 colours, which makes a map a third of the size."""
    packed = io.BytesIO()
    with Image.open(io.BytesIO(base64.b64decode(image[0]))) as bitmap:
        bitmap.quantize(128).save(packed, "png")
    return base64.b64encode(packed.getvalue())


def finished(figure: Figure, caption: str, *, is_map: bool = False) -> Plot:
    stream = io.BytesIO()
    if layout := figure.get_layout_engine():  # or savefig would draw all twice to lay it out
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(stream, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    svg = _BITMAP.sub(_with_palette, stream.getvalue()) if is_map else stream.getvalue()
    return Plot.of(caption, svg)


def label(name: str, most: int = 30) -> str:
    printable = "".join(c if c.isprintable() else " " for c in name)
    return printable if len(printable) <= most else printable[: most - 1] + "…"
