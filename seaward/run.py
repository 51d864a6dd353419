"""A run from start to finish, in the steps that any runner calls."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import yaml

from kernels import backend
from seaward.inputs.config import Config
from seaward.inputs.files import Files
from seaward.inputs.spec import validate
from seaward.notices import InputError, Note
from seaward.report.outputs import write_outputs
from seaward.store.folder import RunFolder
from seaward.store.identity import provenance, run_identity
from seaward.store.layout import Stage
from seaward.studies import find_study
from seaward.studies.base import Plan, Summary

_COMMON = ("study", "output", "overwrite", "seed", "runner", "compute", "files")


def sections_read(study: str) -> list[str]:
    """The top-level keys of the config that a study's run reads."""
    return list(dict.fromkeys([*find_study(study).SECTIONS, *_COMMON]))


@dataclass
class Run:
    config: Config
    plan: Plan[Any]
    identity: str
    folder: RunFolder
    digests: dict[str, str]
    device: str
    stages: dict[str, Stage]

    def start(self) -> None:
        """Lay out the folder, or take up the same run where it stopped."""
        config, plan, folder = self.config, self.plan, self.folder
        folder.check_usable(self.identity, overwrite=config.overwrite)
        if folder.is_laid_out_for(self.identity) and not config.overwrite:
            self._adopt_shard_sizes()
            return
        facts = {
            "study": config.study,
            "device": self.device,
            "precision": config.compute.precision,
        }
        folder.claim(provenance(self.identity, self.digests, **facts, rule_editions=plan.editions))
        used = set(sections_read(config.study))
        settings = config.model_dump(mode="json", include=used, exclude_none=True)
        folder.write("config.yaml", yaml.safe_dump(settings, sort_keys=False, allow_unicode=True))
        attrs = {
            "seaward_study": config.study,
            "seaward_run": self.identity,
            "seaward_flags": json.dumps(plan.notes),
            "seaward_set_aside": json.dumps(plan.set_aside),
            "seaward_rule_editions": plan.editions,
        }
        folder.results.create(
            plan.known, list(self.stages.values()), config.compute.precision, attrs
        )
        folder.mark_laid_out()

    def _adopt_shard_sizes(self) -> None:
        # Shards must match the chunks that are already there.
        for name, size in self.folder.results.open().attrs["seaward_shard_sizes"].items():
            self.stages[name] = replace(self.stages[name], shard_size=size)

    def shards(self, stage: str) -> list[tuple[int, int]]:
        size, step = self.plan.known.sizes[self.stages[stage].axis], self.stages[stage].shard_size
        return [(start, min(start + step, size)) for start in range(0, size, step)]

    def pending(self, stage: str) -> list[tuple[int, int]]:
        done = self.folder.done()
        return [shard for shard in self.shards(stage) if f"{stage}-{shard[0]}" not in done]

    def compute(self, stage: str, start: int, stop: int) -> None:
        """Write one shard's region of the store, then mark it done."""
        study, part, results = (
            find_study(self.config.study),
            slice(start, stop),
            self.folder.results,
        )
        with backend.use(self.config.compute.device, self.config.compute.precision):
            arrays = study.compute(self.plan.inputs, stage, part, results.open())
        results.write(self.stages[stage], part, arrays)
        self.folder.mark_done(stage, start)

    def finish(self) -> Summary:
        if unfinished := [stage for stage in self.stages if self.pending(stage)]:
            raise RuntimeError(f"stage {unfinished[0]} is unfinished")
        self.folder.results.mark_complete()
        return write_outputs(self.folder)

    def run_inline(self, on_shard: Callable[[str], None] = lambda _: None) -> Summary:
        """Compute what is left in this thread, with no Prefect. Call `start` first."""
        for stage in self.stages:
            for start, stop in self.pending(stage):
                self.compute(stage, start, stop)
                on_shard(stage)
        return self.finish()


def prepare(settings: Config | Mapping[str, Any]) -> Run:
    """Read and check every input, and write nothing. Raises `InputError`."""
    config = settings if isinstance(settings, Config) else validate(Config, settings)
    study, compute = find_study(config.study), config.compute
    try:
        device = backend.select_device(compute.device)
    except LookupError as error:
        raise InputError(
            f"compute.device: {error}; install JAX with CUDA, or use compute.device=auto"
        ) from None
    files = Files(config.files.encoding, config.files.decimal)
    with backend.use(compute.device, compute.precision):
        plan = study.plan(config, files)
    notes: list[Note] = list(dict.fromkeys(plan.notes + files.notes))
    affecting = config.model_dump(mode="json", include={"study", "files", *study.SECTIONS})
    identity = run_identity(affecting | {"precision": compute.precision}, files.digests)
    config = validate(
        Config, dict(config) | {"output": config.output or f"runs/{config.study}-{identity[:8]}"}
    )
    stages = {
        s.name: replace(s, shard_size=compute.shard_size or s.shard_size) for s in plan.stages
    }
    folder, chosen = RunFolder(str(config.output)), f"{device.platform} ({device.device_kind})"
    return Run(config, replace(plan, notes=notes), identity, folder, files.digests, chosen, stages)


def attach(url: str) -> Run:
    """The run that was started in a folder, for a worker in another process."""
    folder = RunFolder(url)
    run = prepare(yaml.safe_load(folder.read("config.yaml")))
    if not folder.is_laid_out_for(run.identity):
        raise InputError(f"{url}: the inputs or the code changed after this run began")
    run._adopt_shard_sizes()
    return run


def run_study(settings: Config | Mapping[str, Any]) -> Summary:
    """Run a study in this thread, and return its summary."""
    run = prepare(settings)
    run.start()
    return run.run_inline()
