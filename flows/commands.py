"""The commands that plan, run and summarise studies."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flows import terminal
from flows.compose import check_all_used, settings_from, variants
from flows.environment import set_up_jax

if TYPE_CHECKING:
    from seaward.run import Run
    from seaward.studies.base import Summary

DONE, PARTLY_DONE = 0, 3


def _plan(
    arguments: Sequence[str], folders: list[Path], sweep: bool
) -> list[tuple[list[str], "Run"]]:
    """Every variant is checked before any is computed."""
    points = variants(arguments, sweep=sweep)
    configs = [settings_from(point, folders) for point in points]
    set_up_jax()
    from seaward.run import prepare, sections_read

    planned = []
    for number, (point, config) in enumerate(zip(points, configs, strict=True)):
        check_all_used(point, config, sections_read(config.study))
        if sweep and config.output:
            config = config.model_copy(update={"output": f"{config.output.rstrip('/')}/{number}"})
        run = prepare(config)
        run.folder.check_usable(run.identity, overwrite=config.overwrite)
        terminal.say_set_aside(run.plan.set_aside)
        planned.append((point, run))
    return planned


def _present(summary: "Summary", url: str, as_json: bool) -> None:
    if not as_json:
        terminal.show_summary(summary)
    (terminal.say if as_json else terminal.show)(f"Report: {url}/report.html")


def _print_json(document: Any) -> None:
    print(json.dumps(document, indent=2))


def _execute(planned: list[tuple[list[str], "Run"]], as_json: bool) -> Iterator["Summary"]:
    from flows.runners import describe_runner, execute

    for number, (point, run) in enumerate(planned):
        if len(planned) > 1:
            terminal.say(f"Variant {number}: {' '.join(point)}")
        terminal.say(f"Computing on {run.device}; runner: {describe_runner(run.config.runner)}")
        run.start()
        with terminal.progress(run) as on_shard:
            summary = execute(run, on_shard)
        _present(summary, run.folder.url, as_json)
        yield summary


def run(arguments: Sequence[str], folders: list[Path], *, sweep: bool, as_json: bool) -> int:
    planned = _plan(arguments, folders, sweep)
    summaries = list(_execute(planned, as_json))
    if as_json and sweep:
        pairs = zip(planned, summaries, strict=True)
        _print_json([{"arguments": p, "output": r.folder.url, **s.document} for (p, r), s in pairs])
    elif as_json:
        _print_json(summaries[0].document)
    return PARTLY_DONE if any(summary.set_aside for summary in summaries) else DONE


def _outline(run: "Run") -> dict[str, Any]:
    from seaward.studies.ship_records import read_records

    sizes = run.plan.known.sizes
    return {
        "study": run.config.study,
        "output": run.folder.url,
        "device": run.device,
        "stages": [
            {
                "stage": name,
                "axis": stage.axis,
                "size": sizes[stage.axis],
                "shards": len(run.shards(name)),
            }
            for name, stage in run.stages.items()
        ],
        "flags": [note._asdict() for note in run.plan.notes],
        "set_aside": [entry._asdict() for entry in run.plan.set_aside],
        "ships": [
            ship | {"flags": [note._asdict() for note in ship["flags"]]}
            for ship in read_records(run.plan.known)
        ],
    }


def check(arguments: Sequence[str], folders: list[Path], *, sweep: bool, as_json: bool) -> int:
    runs = [run for _, run in _plan(arguments, folders, sweep)]
    outlines = [_outline(run) for run in runs]
    if as_json:
        _print_json(outlines if sweep else outlines[0])
    for run, outline in () if as_json else zip(runs, outlines, strict=True):
        terminal.show(
            f"The {run.config.study} study would run on {run.device}, to {run.folder.url}"
        )
        rows = [[str(cell) for cell in stage.values()] for stage in outline["stages"]]
        terminal.show_table(["Stage", "Along", "Size", "Shards"], rows, [False, False, True, True])
        rows = [
            [
                ship["name"],
                ship["devices"],
                str(len(ship["estimated"])),
                " ".join(f["code"] for f in ship["flags"]),
            ]
            for ship in outline["ships"]
        ]
        if rows:
            headings = ["Ship", "Devices", "Estimates", "Flags"]
            terminal.show_table(headings, rows, [False, False, True, False])
        terminal.show_notes(run.plan.notes)
    return PARTLY_DONE if any(run.plan.set_aside for run in runs) else DONE


def report(url: str, *, as_json: bool) -> int:
    from seaward.report.outputs import write_outputs
    from seaward.store.folder import RunFolder

    folder = RunFolder(url)
    folder.check_reachable()
    summary = write_outputs(folder)
    _present(summary, folder.url, as_json)
    if as_json:
        _print_json(summary.document)
    return PARTLY_DONE if summary.set_aside else DONE
