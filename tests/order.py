"""Which tests share a process, and in which order the processes take them.

Much of the tests' time is tracing and compiling, so tests that call the same kernels go to one
process. The long groups come first, and the remaining files then keep both processes busy. The
first two groups start with different work, so that no kernel is compiled by both at once.
"""

from fnmatch import fnmatch

# A file is in the first group that has a pattern for its path under tests/.
GROUPS = {
    "fleet": (
        "studies/test_fleet* studies/test_re* studies/test_uncertainty* studies/test_eedi* "
        "studies/test_turbine* library/test_fleet* chart/test_fleet* validation/test_real_ships* "
        "validation/test_wind_credit* test_api* store/test_releases* released/*"
    ),
    "processes": "flows/test_failures* flows/test_faults* flows/test_schedules* flows/test_stack*",
    "ship": (
        "kernels/test_operate* kernels/test_devices* studies/test_every_device* devices/* "
        "library/* test_library* studies/test_performance* model/test_service* calibration/* "
        "validation/test_balance* validation/test_device* validation/test_wind_and_wave*"
    ),
    "hull": "*hull*",
    "routing": "routing/* chart/* */test_voyage* */test_rout* kernels/test_fixed_track*",
    "drift": "*drift* */test_collisions* */test_site* */test_wind_farm* inputs/test_ais*",
    "flows": "flows/*",
}


def place_of(path):
    """The rank and the name of a file's group. A file that is in none is a group of its own."""
    for rank, (name, patterns) in enumerate(GROUPS.items()):
        if any(fnmatch(path, pattern) for pattern in patterns.split()):
            return rank, name
    return len(GROUPS), path
