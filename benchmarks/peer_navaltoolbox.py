"""navaltoolbox's hydrostatics of each STL file given after the draught. Loading is not timed."""

import json
import sys
import time

from navaltoolbox import Hull, HydrostaticsCalculator, Vessel

draught, *paths = sys.argv[1:]
answers = []
for path in paths:
    hull = Hull(path)
    calculator, times = HydrostaticsCalculator(Vessel(hull), 1025.0), []
    for _ in range(3):
        start = time.perf_counter()
        state = calculator.from_draft(float(draught), num_stations=2)
        times.append(time.perf_counter() - start)
    figures = [state.volume, state.wetted_surface_area, state.vcb + state.bmt]
    answers.append([min(times), hull.num_triangles(), *figures])
print(json.dumps(answers))
