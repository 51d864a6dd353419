"""A rotor's coefficients by spin ratio, for its aspect ratio and end plate."""

from functools import cache, lru_cache
from math import pi

import numpy as np
import scipy

from seaward.core.arrays import Matrix, Vector, published_table
from seaward.core.remembered import remembered
from seaward.inputs.curves import RotorPolar
from seaward.kernels.backend import for_blocks
from seaward.kernels.devices.rotor import POLAR_NODES, POLAR_STEP, tillig_ringsberg

SPIN_RATIOS = POLAR_STEP * np.arange(POLAR_NODES)
HIGHEST_SPIN_RATIO = 5.0  # as far as measurements support the polynomials
ENDPLATE_RATIOS, ASPECT_RATIOS = (1.0, 3.0), (2.0, 8.0)  # that De Marco's grid spans
_BASE_ENDPLATE, _BASE_ASPECT = 2.0, 6.0


@cache
def _de_marco() -> "scipy.interpolate.RegularGridInterpolator[np.float64]":
    table = published_table("rotor_demarco_grid.csv")
    axes = [np.unique(column) for column in table.T[:3]]
    values = table[:, 3:].reshape(*map(len, axes), 2)
    # The lift at end plate 2, aspect 8, spin 2 is 20% below all its neighbours: read across it.
    values[1, 3, 2, 0] = np.interp(2, axes[2][[1, 3]], values[1, 3, [1, 3], 0])
    return scipy.interpolate.RegularGridInterpolator(axes, values)


@remembered  # which spares most runs the import of SciPy's interpolation
def _shape_ratios(endplate_ratio: float, aspect_ratio: float) -> Matrix:
    """Lift and drag over those of the base rotor. Beyond the grid, its edge is held."""
    spin = np.clip(SPIN_RATIOS, 1, 3)
    shape = np.clip(endplate_ratio, *ENDPLATE_RATIOS), np.clip(aspect_ratio, *ASPECT_RATIOS)
    return np.asarray(
        _de_marco()((*shape, spin)) / _de_marco()((_BASE_ENDPLATE, _BASE_ASPECT, spin))
    )


def _friction(endplate_ratio: float, aspect_ratio: float) -> float:
    """Skin friction of the cylinder and its disc, as Asensio et al. model it, at Re = 1.6e7."""
    return float(0.0045 * pi + 0.146 * 1.6e7**-0.2 * endplate_ratio**5 / (4 * aspect_ratio))


@cache
def _base() -> tuple[Vector, ...]:
    columns = for_blocks(tillig_ringsberg, tuning=None)(np.minimum(SPIN_RATIOS, HIGHEST_SPIN_RATIO))
    return tuple(np.asarray(column, float) for column in columns)


@lru_cache(maxsize=256)
def _default_polar(endplate_ratio: float, aspect_ratio: float) -> Matrix:
    lift, drag, power = _base()
    friction = _friction(endplate_ratio, aspect_ratio) / _friction(_BASE_ENDPLATE, _BASE_ASPECT)
    lift_ratio, drag_ratio = _shape_ratios(endplate_ratio, aspect_ratio).T
    # The drag polynomial dips to 0.2 near a spin ratio of 0.5, where 0.5 to 0.8 is measured.
    # The control would exploit that, so no spin gives less drag than parking does.
    drag = np.maximum(np.where(SPIN_RATIOS < 1, 0.0, drag * drag_ratio), drag[0])
    return np.column_stack([lift * lift_ratio, drag, power * friction])


def rotor_polar(
    endplate_ratio: float, aspect_ratio: float, own: RotorPolar | None = None
) -> Matrix:
    """Tabulate a rotor's coefficients at `SPIN_RATIOS`, for its shape.

    Parameters
    ----------
    endplate_ratio
        Diameter of the end plate over that of the rotor [-]. The data cover 1 to 3.
    aspect_ratio
        Height over diameter [-]. The data cover 2 to 8; beyond them the nearest shape is used.
    own
        The user's polar, which replaces the default lift and drag, and the power if it has one.

    Returns
    -------
    Columns of lift, drag and shaft power coefficients [-].
    """
    polar = _default_polar(endplate_ratio, aspect_ratio).copy()
    if own:
        for i, column in enumerate((own.lift, own.drag, own.power)):
            if column is not None:
                polar[:, i] = np.interp(SPIN_RATIOS, own.spin_ratio, column)
    return polar
