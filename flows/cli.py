"""The `seaward` command. Heavy libraries are imported only by the commands that need them."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from seaward import __version__
from seaward.core.errors import InputError
from seaward.flows import catalogue, server, terminal
from seaward.flows.environment import (
    collect_seldom,
    end_quickly,
    hide_dask,
    reuse_memory,
    set_up_prefect,
)
from seaward.flows.watch import RunStoppedError, exit_now, say_stopped
from seaward.inputs.configs.environment import fixed_time
from seaward.studies.choices import list_choices

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130
_EXIT_CODES = "exit codes: 0 done; 2 bad input; 3 done, with some ships or cases set aside; 1 other"
_SCHEDULING = ("serve", "deploy")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="seaward",
        description="What wind saves ships, in fuel and in EEDI.",
        epilog=_EXIT_CODES,
    )
    parser.add_argument("--version", action="version", version=f"seaward {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    made = {
        name: commands.add_parser(name, help=purpose, description=purpose, epilog=_EXIT_CODES)
        for name, purpose in (
            ("run", "run a study; by default study=fleet, on the sample fleet"),
            ("check", "read and check all inputs and print the plan, computing nothing"),
            ("list", "list the studies, ships, devices and runners"),
            ("init", "write editable copies of the configs and sample inputs"),
            ("report", "rebuild a run's summaries and report from its stored arrays"),
            ("climatology", "make wind roses by month from your own series, for weather.climate"),
            ("serve", "make dated runs on a schedule, from this process"),
            ("deploy", "make dated runs on a schedule, by the workers of a Prefect work pool"),
            ("prune", "delete old dated runs; the latest run and the history stay"),
            ("notify", "post failures, ships set aside and lost CII bands to a webhook"),
            ("doctor", "time a small study on each processor, and check the store and Prefect"),
        )
    }
    for name in ("run", "check", "doctor", *_SCHEDULING):
        made[name].add_argument(
            "settings", nargs="*", metavar="key=value", help="such as study=eedi"
        )
    for name in ("run", "check", "doctor", "list", *_SCHEDULING):
        made[name].add_argument("--config-dir", type=Path, metavar="DIR", help="your own configs")
    for name in ("run", "check", *_SCHEDULING):
        made[name].add_argument("-m", "--multirun", action="store_true", help="sweep key=a,b,c")
    for name in ("run", "check", "report"):
        made[name].add_argument("--json", action="store_true", help="print JSON alone on stdout")
    for name in ("run", "check"):
        made[name].add_argument("--dated", action="store_true", help="as a scheduled run is made")
        made[name].add_argument("--cfg", choices=["job"], help="print the settings, and stop")
        made[name].add_argument("--resolve", action="store_true", help="with --cfg: fill in ${...}")
    for name in _SCHEDULING:
        made[name].add_argument("--cron", required=True, help="such as '0 2 * * 1'")
        made[name].add_argument("--timezone", default="UTC", help="of the cron; by default UTC")
        made[name].add_argument("--name", help="of the deployment; by default from the output")
    made["deploy"].add_argument("--pool", default="seaward", help="by default seaward")
    webhook = made["notify"].add_mutually_exclusive_group(required=True).add_argument
    webhook("url", nargs="?", metavar="URL", help="to which the Prefect server posts JSON")
    webhook("--off", action="store_true", help="post nothing any more")
    old = made["prune"].add_argument
    old("output", metavar="OUTPUT", help="the folder or URL that holds the dated runs")
    old("--keep", type=int, required=True, metavar="N", help="finished runs to keep, at least 1")
    old("--older-than-days", type=float, default=0, metavar="DAYS", help="keep younger runs too")
    old("--dry-run", action="store_true", help="only name the runs that would be deleted")
    made["init"].add_argument("folder", type=Path, metavar="DIR")
    made["report"].add_argument("run", metavar="RUN", help="a run's folder or URL")
    roses = made["climatology"].add_argument
    roses("series", nargs="+", metavar="FILE", help="weather files, globs or Zarr URLs")
    roses("-o", "--output", type=Path, required=True, metavar="FILE", help="the NetCDF to write")
    roses("--step-deg", type=float, default=1.0, help="least distance between roses; by default 1")
    roses("--sectors", type=int, default=12, help="number of directions; by default 12")
    roses("--start", help="use no wind before this time")
    roses("--end", help="use no wind after this time")
    return parser


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    args, rest = parser.parse_known_args(argv)
    # argparse stops gathering key=value at the first flag.
    if rest and ("settings" not in args or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    args.settings = getattr(args, "settings", []) + rest
    if getattr(args, "resolve", False) and not args.cfg:
        parser.error("--resolve needs --cfg job")
    return args


def _print_config(args: argparse.Namespace, folders: list[Path]) -> int:
    from seaward.flows.compose import config_text
    from seaward.flows.sweeps import read_sweep

    points = read_sweep(args.settings, folders, multirun=args.multirun).points()
    print("---\n".join(config_text(one, folders, resolve=args.resolve) for one in points), end="")
    return 0


def _schedule(args: argparse.Namespace) -> int:
    set_up_prefect(quiet=False)
    from seaward.flows.schedules import deployment, register

    when = args.cron, args.timezone
    made = deployment(args.settings, args.config_dir, args.name, *when, multirun=args.multirun)
    return register(made, getattr(args, "pool", None))


def _dispatch(args: argparse.Namespace) -> int:
    if args.command == "init":
        copies = catalogue.copy_samples(args.folder)
        terminal.show(
            f"Wrote {len(copies)} files. Edit {args.folder / 'samples' / 'fleet.csv'}, then:"
        )
        terminal.show(f"  seaward run --config-dir {args.folder}")
        return 0
    if args.command == "prune":
        from seaward.flows.commands import prune

        return prune(args.output, args.keep, args.older_than_days, dry_run=args.dry_run)
    if args.command == "climatology":
        from seaward.flows.climatology import write_climatology

        period = args.start, args.end
        return write_climatology(args.series, args.output, args.step_deg, args.sectors, period)
    if args.command == "notify":
        set_up_prefect()
        from seaward.flows.events import notify

        return notify(args.url)
    folders = catalogue.search_path(getattr(args, "config_dir", None))
    if args.command == "list":
        rows = [
            [f"{'+' * (group not in catalogue.LISTED)}{group}={name}", about]
            for group, name, about in list_choices(folders, "campaign")
        ]
        terminal.show_table(["Choice", "What it is"], rows)
        return 0
    if getattr(args, "cfg", None):
        return _print_config(args, folders)
    if args.command == "doctor":
        from seaward.flows.doctor import doctor

        return doctor(args.settings, folders)
    if args.command in _SCHEDULING:
        return _schedule(args)
    has_flow = args.command == "run" and "runner=inline" not in args.settings
    with server.starting() if has_flow else nullcontext():  # while the imports below go on
        from seaward.flows import commands

        if args.command == "report":
            return commands.report(args.run, as_json=args.json)
        command = commands.run if args.command == "run" else commands.check
        flags = {"sweep": args.multirun, "dated": args.dated, "as_json": args.json}
        return command(args.settings, folders, **flags)


def main(argv: Sequence[str] | None = None) -> int:
    args = _parse(argv)
    if argv is None:  # the process is ours
        collect_seldom()
        reuse_memory()
        # A machine that is pre-empted, or a container that is stopped, says so first.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with fixed_time(tell=terminal.say if args.command == "run" and not args.cfg else None):
            runners = [one for one in args.settings if one.lstrip("+").startswith("runner")]
            if argv is None and args.command == "run" and runners == ["runner=inline"]:
                hide_dask()
                return end_quickly(lambda: _dispatch(args))
            return _dispatch(args)
    except InputError as error:
        terminal.say(f"error: {error}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        terminal.say("Stopped. The same command resumes from the finished shards.")
        return exit_now(_INTERRUPTED) if argv is None else _INTERRUPTED
    except RunStoppedError as reason:
        say_stopped(reason)
        return exit_now(reason.exit_code) if argv is None else reason.exit_code
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except Exception as error:
        if os.environ.get("SEAWARD_TRACEBACK"):
            raise
        terminal.say(f"failed: {type(error).__name__}: {error}")
        terminal.say("The same command resumes a run. SEAWARD_TRACEBACK=1 shows where it failed.")
        # Another thread may be inside a kernel, and Python would wait for it.
        return exit_now(_FAILED) if argv is None else _FAILED
