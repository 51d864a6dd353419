"""A small stored run of each study, in each format that a release has written."""

import tarfile
from pathlib import Path

FOLDER = Path(__file__).parent
SMALL_RUNS = {
    "fleet": [
        *(f"fleet.file={FOLDER / 'one_ship.csv'}", "prices=example", "eedi.corrections=false"),
        *("uncertainty.rotor_lift=[0.62,1]", "uncertainty.samples=8", "fleet.legs=8"),
    ],
    "retrofit": [
        *(f"fleet.file={FOLDER / 'one_ship.csv'}", "eedi.corrections=false", "fleet.legs=8"),
        *("retrofit.devices=rotor_30x5", "retrofit.most_devices=2", "prices.fuel_per_t=1500"),
    ],
    "performance": ["performance.speeds_kn=12", "performance.angle_step_deg=90"],
    "eedi": ["eedi.corrections=false"],
    "voyage": [
        *("voyage.origin=[40,-40]", "voyage.destination=[42,-30]", "voyage.legs=32"),
        "voyage.departure=2019-03-01",
    ],
    "turbine": [
        *("turbine.sweep_diameters_m=[30]", "turbine.sweep_counts=[1]"),
        "turbine.sweep_speeds_m_s=[6]",
    ],
    "hull": ["hull.search.points=9", "hull.trade=null", "hull.short_list=1", "hull.proposals=0"],
    "calibrate": ["calibrate.predict=${sample:synthetic_noon_reports.csv}"],
    "drift": ["drift.trajectories=256", "drift.hours=4", "drift.tracks=2"],
}


def unpack(name, folder):
    with tarfile.open(FOLDER / name) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Debian 12 has none
        archive.extractall(folder)
