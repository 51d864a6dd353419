"""OpenDrift's side of benchmarks/drift.py, to be run by a Python that has OpenDrift.

It prints the wall and CPU seconds of the run alone, without imports or seeding.
"""

import json
import sys
import time
from datetime import datetime, timedelta

import numpy as np
import opendrift
from opendrift.models.shipdrift import ShipDrift

ships, hours = int(sys.argv[1]), float(sys.argv[2])
model = ShipDrift(loglevel=50)
for name, value in {
    "x_wind": 10.0,
    "y_wind": 0.0,
    "x_sea_water_velocity": 0.0,
    "y_sea_water_velocity": 1.03,
    "sea_surface_wave_significant_height": 1.5,
    "sea_surface_wave_mean_period_from_variance_spectral_density_second_frequency_moment": 5.5,
    "land_binary_mask": 0,
}.items():
    model.set_config(f"environment:constant:{name}", value)
model.set_config("general:use_auto_landmask", False)
model.seed_elements(
    lon=np.full(ships, 141.0),
    lat=np.linspace(35.5, 35.58, ships),
    time=datetime(2024, 1, 1),
    length=76,
    beam=12,
    draft=4.5,
    height=9,
)
wall, cpu = time.perf_counter(), time.process_time()
model.run(duration=timedelta(hours=hours), time_step=60, time_step_output=timedelta(hours=hours))
wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
assert model.num_elements_active() == ships
print(json.dumps({"wall": wall, "cpu": cpu, "version": opendrift.__version__}))
