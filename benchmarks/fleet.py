"""Time, peak memory and compilations for a fleet of unlike ships, through Prefect.

python benchmarks/large_fleet.py [--ships 1000] [key=value ...]
"""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from flows.catalogue import BUILT_IN


def fleet(count):
    """The sample ships, each scaled by a factor of its own."""
    sample = pd.read_csv(BUILT_IN / "samples" / "fleet.csv")
    ships = sample.iloc[np.arange(count) % len(sample)].reset_index(drop=True)
    scale = np.random.default_rng(0).uniform(0.9, 1.1, count)
    powers = {"length_m": 1, "beam_m": 1, "draught_m": 1, "deadweight_t": 3, "mcr_kw": 3.5}
    powers |= {"design_speed_kn": 0.5, "service_speed_kn": 0.5}
    scaled = {column: ships[column] * scale**power for column, power in powers.items()}
    return ships.assign(name=[f"Ship {i}" for i in range(count)], **scaled)


def run(count, settings):
    with TemporaryDirectory() as name:
        folder = Path(name)
        fleet(count).to_csv(folder / "fleet.csv", index=False)
        command = [sys.executable, "-m", "flows", "run", "--json", f"output={folder}/run"]
        start = time.perf_counter()
        with (folder / "out").open("w") as out, (folder / "log").open("w") as log:
            process = subprocess.Popen(
                [*command, f"fleet.file={folder}/fleet.csv", *settings],
                env=os.environ | {"JAX_LOG_COMPILES": "1"},
                stdout=out,
                stderr=log,
            )
            _, status, usage = os.wait4(process.pid, 0)
        seconds, log = time.perf_counter() - start, (folder / "log").read_text()
        if status:
            sys.exit(log[-2000:])
        assessed = json.loads((folder / "out").read_text())["total"]["ships"]
        kernels = {line.split("Compiling ")[1] for line in log.splitlines() if "Compiling " in line}
        peak_gb = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
        report_mb = (folder / "run" / "report.html").stat().st_size / 1e6
        print(
            f"| {assessed:,} | {seconds:.0f} | {peak_gb:.2f} | {len(kernels)} | {report_mb:.1f} |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ships", type=int, default=1000)
    parser.add_argument("settings", nargs="*")
    args = parser.parse_args()
    print("| Ships | Time, s | Peak memory, GB | Kernels compiled or loaded | Report, MB |")
    print("|--:|--:|--:|--:|--:|")
    for count in (12, args.ships):
        run(count, args.settings)


if __name__ == "__main__":
    main()
