"""What a study provides. Sharding, storage, resuming and the report's page are done for it."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd
import xarray as xr

from seaward import studies
from seaward.core.arrays import Arrays
from seaward.core.flags import ResultFlag, SetAside
from seaward.core.plugins import source_digest
from seaward.inputs.config import Config
from seaward.inputs.files import Files
from seaward.inputs.spec import Spec
from seaward.store.layout import Stage

if TYPE_CHECKING:
    from seaward.studies.plotting import Plot

Inputs = TypeVar("Inputs")


@dataclass(frozen=True)
class Plan(Generic[Inputs]):
    """All that a run needs, read and checked once and stored with the run.

    Parameters
    ----------
    inputs
        What each stage's `compute` is given. Workers get it by cloudpickle.
    known
        The coordinates of every dimension, and the variables that need no computing. They are
        stored beside the results.
    stages
        The steps of the work, each listed after those it needs.
    notes
        Flags on the result, such as assumptions.
    set_aside
        What could not be used, each with its reason. The run goes on without it.
    editions
        The edition of each rule that the results follow.
    ignores
        By stage, config keys that do not affect it. `Stage.reads` is the better way to say so.
    cases
        By axis, each case's own inputs as JSON would hold them. With these, another run can
        reuse single cases of a stage that states what it reads.
    """

    inputs: Inputs
    known: xr.Dataset
    stages: tuple[Stage, ...]
    notes: list[ResultFlag] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    editions: dict[str, str] = field(default_factory=dict)
    ignores: Mapping[str, Sequence[str]] = field(default_factory=dict)
    cases: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    @property
    def inputs_dataset(self) -> xr.Dataset:
        """The coordinates and inputs that are stored before anything is computed."""
        return self.known


@dataclass(frozen=True)
class Sheet:
    """A further table for the report."""

    title: str
    table: pd.DataFrame
    about: str = ""
    places: dict[str, int] = field(default_factory=dict)  # decimal places, by column
    folded: bool = False
    figures: int = 4  # significant figures, where no places are given


@dataclass(frozen=True)
class OwnPage:
    """A study's own layout of the report.

    Parameters
    ----------
    package
        The package that holds `report.html`, a Jinja template that extends `page.html`.
    values
        What the template reads as `own`.
    scripts
        JavaScript files in that package, which the page runs in this order.
    data
        Plain values for those scripts, stored as JSON in the element `#data`.
    """

    package: str
    values: dict[str, Any]
    scripts: tuple[str, ...] = ()
    data: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Summary:
    """What a run tells its user.

    Parameters
    ----------
    headline
        The answer, in a sentence.
    key_figures
        A label and a text for each tile at the top of the report.
    document
        The content of summary.json.
    table
        The content of summary.parquet and summary.csv.
    shown
        A shorter table, for the terminal and the report.
    notes, set_aside
        Flags and cases left out, besides those of the plan.
    places
        Decimal places, by column of `shown`.
    sheets
        Further tables for the report.
    files
        Further files for the run's folder, by name.
    tables
        Further tables for the workbook, by title. By default it has those of `sheets`.
    page
        The study's own layout of the report, in place of the usual one.
    parquet
        Further tables for analytics, by name. Each is written as NAME.parquet.
    rests_on_devices
        Whether the answer depends on the wind devices. If not, a warning that they do not fit
        follows the headline, and does not open it.
    """

    headline: str
    key_figures: list[tuple[str, str]]
    document: dict[str, Any]
    table: pd.DataFrame
    shown: pd.DataFrame
    notes: list[ResultFlag] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)
    sheets: list[Sheet] = field(default_factory=list)
    files: dict[str, str | bytes] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    page: OwnPage | None = None
    parquet: dict[str, pd.DataFrame] = field(default_factory=dict)
    rests_on_devices: bool = True


class Study(ABC):
    """A kind of run. `class Calm(Study, name="calm")` adds `study=calm`.

    Attributes
    ----------
    SECTIONS
        The top-level keys of the config that affect the results, such as `("ship", "device")`.
    settings
        A `Spec` class for keys of the study's own. They stand under the study's name.
    USES_MATPLOTLIB
        False if `plots` draws without it, which spares a run its import.
    """

    name: str
    SECTIONS: tuple[str, ...] = ()
    settings: type[Spec] | None = None
    USES_MATPLOTLIB = True

    def __init_subclass__(cls, name: str | None = None, **more: Any) -> None:
        super().__init_subclass__(**more)
        if name is None:
            return
        if name in studies.NAMES or name == "campaign" or not name.isidentifier():
            raise ValueError(f"a study's name must be one word that is not built in, got {name!r}")
        if missing := [n for n in ("plan", "summarise") if getattr(cls, n) is getattr(Study, n)]:
            raise TypeError(f"the study {name!r} needs the method {' and '.join(missing)}")
        cls.name = name
        studies.register_study(cls())

    @abstractmethod
    def plan(self, config: Config, files: Files) -> Plan[Any]:
        """Read every input through `files`, and check it. Raises `InputError`."""

    @abstractmethod
    def summarise(self, results: xr.Dataset) -> Summary:
        """Summarise from the stored arrays alone."""

    def compute(self, inputs: Any, stage: str, part: slice, stored: xr.Dataset) -> Arrays:
        """Compute a slice of a stage that has no `compute` of its own."""
        raise TypeError(f"the stage {stage!r} of the {self.name} study has no compute function")

    def plots(self, summary: Summary, results: xr.Dataset) -> Iterable["Plot"]:
        """Draw the report's figures."""
        return ()

    @property
    def sections(self) -> tuple[str, ...]:
        """The config's sections that affect the results, with the study's own among them."""
        return (*self.SECTIONS, *[self.name] * (self.settings is not None))

    def source_digests(self) -> list[str]:
        """Digests of the study's code, unless it is Seaward's own."""
        return [source_digest(type(self))]


class ModuleStudy(Study):
    """A study that is written as a module of functions."""

    def __init__(self, name: str, module: ModuleType) -> None:
        self.name, self.module = name, module
        self.SECTIONS = tuple(getattr(module, "SECTIONS", ()))
        self.USES_MATPLOTLIB = getattr(module, "USES_MATPLOTLIB", True)
        self.settings = getattr(module, "settings", None) if self._is_added else None

    @property
    def _is_added(self) -> bool:
        return not self.module.__name__.startswith("seaward.")

    def plan(self, config: Config, files: Files) -> Plan[Any]:
        plan: Plan[Any] = self.module.plan(config, files)
        return plan

    def summarise(self, results: xr.Dataset) -> Summary:
        summary: Summary = self.module.summarise(results)
        return summary

    def compute(self, inputs: Any, stage: str, part: slice, stored: xr.Dataset) -> Arrays:
        arrays: Arrays = getattr(self.module, "compute", super().compute)(
            inputs, stage, part, stored
        )
        return arrays

    def plots(self, summary: Summary, results: xr.Dataset) -> Iterable["Plot"]:
        beside = f"{self.module.__name__}.plots"  # apart, since matplotlib is slow to import
        is_beside = hasattr(self.module, "__path__") and find_spec(beside)
        # The first release looked for a study's plots in seaward.report.
        home = sys.modules.get(f"seaward.report.{self.name}", self.module)
        draw = getattr(import_module(beside) if is_beside else home, "plots", super().plots)
        plots: Iterable[Plot] = draw(summary, results)
        return plots

    def source_digests(self) -> list[str]:
        return [source_digest(self.module)] if self._is_added else []
