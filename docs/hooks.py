"""MkDocs hooks that generate the references, and run the examples to show what they give.

A line ``<!-- generated: NAME -->`` in a page is replaced by what `GENERATORS[NAME]` returns.
"""

import ast
import io
import logging
import os
import re
import sys
import tempfile
import time
import warnings
from contextlib import chdir, redirect_stdout
from pathlib import Path
from types import ModuleType

import matplotlib.pyplot as plt
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

import seaward
from seaward.batch.caching import use_cache
from seaward.inputs.reference import key_reference
from seaward.kernels.backend import use

ROOT = Path(__file__).parents[1]
LOG = logging.getLogger("mkdocs.hooks")
# Pages of the site that the repository keeps outside docs/.
OUTSIDE = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "seaward/tables/SOURCES.md": "sources.md",
}
# The API reference's section for each package that defines public names.
SECTIONS = {
    "ship": "Ships and fleets",
    "calibration": "Calibration",
    "devices": "Wind devices",
    "weather": "Weather",
    "routing": "Routes",
    "rules": "Carbon rules",
    "hull": "Hull blending",
    "drift": "Drift risk",
    "api": "Studies",
}
OTHER_SECTION = "Errors and extensions"
PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```\n", re.M | re.S)


class Session:
    """Runs pieces of code in one namespace, and gives their output and plots as Markdown."""

    def __init__(self, source: Path, images: dict[str, bytes]) -> None:
        self.source, self.images = source, images
        # Dataclasses and pydantic look a class's module up by name.
        self.module = sys.modules[f"example_{source.stem}"] = ModuleType(f"example_{source.stem}")

    def run(self, code: str) -> str:
        started = time.perf_counter()
        with redirect_stdout(io.StringIO()) as output, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
            warnings.filterwarnings("error", ".* has moved to seaward")
            exec(compile(code, self.source, "exec"), vars(self.module))
        LOG.info("Ran %s in %.1f s", self.source.name, time.perf_counter() - started)
        printed = output.getvalue()
        if re.search(r"\bnan\b", printed, re.I):
            raise PluginError(f"{self.source.name} printed a NaN:\n{printed}")
        shown = f'\n```text title="Output"\n{printed}```\n' if printed else ""
        for number in plt.get_fignums():
            name = f"plots/{self.source.stem}_{len(self.images)}.png"
            image = io.BytesIO()
            plt.figure(number).savefig(image, format="png", dpi=110, bbox_inches="tight")
            self.images[name] = image.getvalue()
            shown += f"\n![The plot that this code draws]({name})\n"
        plt.close("all")
        return shown


def examples(images: dict[str, bytes]) -> str:
    sections = []
    for script in sorted(ROOT.glob("examples/*.py")):
        source = script.read_text(encoding="utf-8")
        tree = ast.parse(source)
        title, _, about = ast.get_docstring(tree).partition("\n\n")
        code = "".join(source.splitlines(keepends=True)[tree.body[0].end_lineno :]).lstrip()
        shown = Session(script, images).run(source)
        if "![" not in shown:
            raise PluginError(f"{script.name} drew no plot")
        fence = f'```python title="examples/{script.name}"\n{code}```\n'
        sections.append(f"## {title.rstrip('.')}\n\n{about}\n{shown}\n{fence}")
    return "\n".join(sections)


def api_reference(images: dict[str, bytes]) -> str:
    sections: dict[str, list[str]] = {title: [] for title in (*SECTIONS.values(), OTHER_SECTION)}
    for name in sorted(seaward.__all__, key=lambda name: name != "Ship"):
        package = getattr(seaward, name).__module__.split(".")[1]
        sections[SECTIONS.get(package, OTHER_SECTION)].append(f"::: seaward.{name}\n")
    return "\n".join(f"## {title}\n\n" + "\n".join(own) for title, own in sections.items() if own)


KEYS = key_reference()  # before an example adds its own kind of device
GENERATORS = {"examples": examples, "api": api_reference, "keys": lambda _: KEYS}


def with_outputs(page: Path, text: str, images: dict[str, bytes]) -> str:
    """Run a page's Python blocks in order, and put each one's output below it."""
    session = Session(page, images)
    return PYTHON_BLOCK.sub(lambda block: block[0] + session.run(block[1]), text)


def site_link(link: re.Match[str]) -> str:
    target = link[1].removeprefix("../")
    return f"]({OUTSIDE.get(target, target.removeprefix('docs/'))}"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    plt.switch_backend("agg")
    os.environ.setdefault("SEAWARD_CACHE", str(ROOT / ".seaward_cache"))  # as the tests do
    use_cache()
    for source, name in OUTSIDE.items():
        text = (ROOT / source).read_text(encoding="utf-8")
        files.append(File.generated(config, name, content=text))
    images: dict[str, bytes] = {}
    # With the settings of a run, as in the tests, the examples find their kernels compiled.
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), use("auto", "float32"):
        for page in files.documentation_pages():
            text = re.sub(r"\]\(([^)#\s]+)", site_link, page.content_string)
            if "<!-- run the code -->" in text:
                text = with_outputs(Path(page.src_uri), text, images)
            page.content_string = re.sub(
                r"<!-- generated: (\w+) -->", lambda mark: GENERATORS[mark[1]](images), text
            )
    for name, image in images.items():
        files.append(File.generated(config, name, content=image))
    return files


def on_page_content(html: str, **_: object) -> str:
    """Show NumPy-style citations, which Markdown does not know, as plain numbers."""
    html = re.sub(r"\.\. (\[\d+\])", r"<br>\1", html).replace("<p><br>", "<p>")
    return re.sub(r"(\[\d+\])_(?!\w)", r"\1", html)
