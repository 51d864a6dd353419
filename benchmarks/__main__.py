import argparse
import os
import platform
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.page import line, rewrite_table
from seaward.kernels.backend import select_device

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
FLEET = [f"fleet.{part}" for part in ("ship", "retrofit", "cores", "device")]
FLEET += ["fleet.retrofit_device", "fleet.lanes"]
WORLD = "fleet.world"  # which takes a quarter of an hour or more, and runs only if it is named
ROUTING = ["routing", "routing.departures"]
TOPICS = ["balance", "trim", *FLEET, WORLD, "drift", *ROUTING, "hull", "orchestration", "startup"]


def hardware():
    device = select_device("auto")
    if device.platform != "cpu":
        return device.device_kind
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (text.partition(":")[2].strip() for text in lines if text.startswith("model name"))
    return f"{next(names, platform.machine())}, {os.cpu_count()} cores"


def measure(topic, keep):
    rows = []
    module, _, part = topic.partition(".")
    for row in getattr(import_module(f"benchmarks.{module}"), part or "measure")():
        rows.append([*row[:-1], "" if row.compile_s is None else f"{row.compile_s:.1f}"])
        print(line([topic, *rows[-1]]), flush=True)
    if keep:
        rewrite_table(PAGE, topic, rows, TOPICS)
        lines = PAGE.read_text(encoding="utf-8").splitlines()
        lines = [f"Hardware: {hardware()}." if t.startswith("Hardware:") else t for t in lines]
        PAGE.write_text("\n".join(lines) + "\n", encoding="utf-8")


parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("topics", nargs="*", help=", ".join(TOPICS))
parser.add_argument("--print", action="store_true", help="leave the page as it is")
args = parser.parse_args()
topics = [one for name in args.topics for one in (FLEET if name == "fleet" else [name])]
if unknown := set(topics) - set(TOPICS):
    parser.error(f"unknown topic {unknown.pop()}")
by_module = {}
for name in topics or [name for name in TOPICS if name != WORLD]:
    by_module.setdefault(name.partition(".")[0], []).append(name)
if len(by_module) == 1:
    for name in topics:
        measure(name, keep=not args.print)
else:  # a process each, so that none inherits another's compiled kernels or memory
    for names in by_module.values():
        command = [sys.executable, "-m", "benchmarks", *names, *["--print"] * args.print]
        subprocess.run(command, check=True)
