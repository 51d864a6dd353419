"""The EEDI credit for wind propulsion, by MEPC.1/Circ.896 (category B-2)."""

from typing import NamedTuple, TypeAlias

import numpy as np
from jaxtyping import Bool, Float

from seaward.core.arrays import Matrix, Vector
from seaward.rules.attained_eedi import RULE_KNOT

EDITION = "MEPC.1/Circ.896"

Cells: TypeAlias = Float[np.ndarray, "ship wind_class angle"]


class WindCredit(NamedTuple):
    """The credit [kW], and the cells of the wind matrix that count toward it."""

    power_kw: float  # f_eff P_eff
    kept: Bool[np.ndarray, "rows columns"]
    whole_matrix_kw: float  # the same mean over every wind; not the regulation's figure
    kept_sums: tuple[float, float, float]  # of W, F W and P W over the kept cells


class WindCredits(NamedTuple):
    """`WindCredit` with a leading ship axis."""

    power_kw: Vector
    kept: Bool[np.ndarray, "ship rows columns"]
    whole_matrix_kw: Vector
    kept_sums: tuple[Vector, Vector, Vector]

    def row(self, i: int) -> WindCredit:
        w, fw, pw = (column[i] for column in self.kept_sums)
        whole_kw = float(self.whole_matrix_kw[i])
        return WindCredit(float(self.power_kw[i]), self.kept[i], whole_kw, (w, fw, pw))


def wind_credit(
    force_kn: Matrix, power_kw: Matrix, probability: Matrix, v_ref_kn: float, eta_d: float = 0.7
) -> WindCredit:
    """Calculate the EEDI's credit for wind propulsion.

    The credit is the devices' mean net power over the half of the time in which their force is
    greatest. It is an incentive, and is not a saving in fuel. Equal forces are taken in row order.

    Parameters
    ----------
    force_kn
        Forward force by true wind speed and angle [kN]. Cells with no probability may be NaN.
    power_kw
        The power that the devices draw in each cell [kW].
    probability
        The share of the time in each cell [-]. The cells add up to 1.
    v_ref_kn
        Reference speed [knots].
    eta_d
        Propulsive efficiency [-].

    Returns
    -------
    WindCredit

    References
    ----------
    IMO circular MEPC.1/Circ.896, category B-2.
    """
    cells = force_kn[None], power_kw[None], probability[None]
    return wind_credits(*cells, np.array([v_ref_kn]), eta_d).row(0)


def _better_half(force: Matrix, met: Matrix) -> Bool[np.ndarray, "ship cell"]:
    """The cells of greatest force, up to the one with which their probability reaches a half."""
    # Less a little, so that a sum of exactly one half is not missed by a float's last bit.
    half, rows, cells = 0.5 - 5e-11, np.arange(len(force)), force.shape[1]
    # Sorting numbers is several times as quick as finding their order. So each force becomes a
    # whole number that sorts as it does, greatest first, and its last bits give way to its cell.
    keys, last_bits = np.subtract(0, force, dtype=float).view(np.int64), 2 ** cells.bit_length() - 1
    keys ^= (keys >> 63) & np.iinfo(np.int64).max
    keys &= ~last_bits
    keys |= np.arange(cells)
    ranked = np.sort(keys, axis=1)
    in_order = met.ravel().take((ranked & last_bits) + cells * rows[:, None])
    last = np.minimum(np.count_nonzero(in_order.cumsum(axis=1) < half, axis=1), cells - 1)
    return np.asarray(keys <= ranked[rows, last, None])


def _sums(force: Matrix, power: Matrix, weights: Matrix) -> tuple[Vector, Vector, Vector]:
    """The sums of W, F W and P W."""
    return weights.sum(axis=1), np.vecdot(force, weights), np.vecdot(power, weights)


def _net_kw(sums: tuple[Vector, Vector, Vector], v_ref_kn: Vector, eta_d: float) -> Vector:
    return np.asarray((RULE_KNOT * v_ref_kn / eta_d * sums[1] - sums[2]) / sums[0])


def _known(values: Matrix, met: Matrix) -> Matrix:
    """Put zeros for NaN in the cells that have no probability."""
    return values if np.isfinite(values.sum()) else np.where(met > 0, values, 0.0)


def whole_matrix_kw(
    force_kn: Cells, power_kw: Cells, probability: Cells, v_ref_kn: Vector, eta_d: float = 0.7
) -> Vector:
    """Calculate each ship's mean net power over every wind [kW]. It is not the rule's credit."""
    force, power, met = (x.reshape(len(x), -1) for x in (force_kn, power_kw, probability))
    return _net_kw(_sums(_known(force, met), _known(power, met), met), v_ref_kn, eta_d)


def wind_credits(
    force_kn: Cells, power_kw: Cells, probability: Cells, v_ref_kn: Vector, eta_d: float = 0.7
) -> WindCredits:
    """Calculate `wind_credit` for many ships. All arrays have a leading ship axis."""
    force, power, met = (x.reshape(len(x), -1) for x in (force_kn, power_kw, probability))
    kept = _better_half(np.fmax(force, -np.inf), met)  # NaN comes last
    sums = _sums(_known(force, met), _known(power, met), met * kept)
    whole_kw = whole_matrix_kw(force_kn, power_kw, probability, v_ref_kn, eta_d)
    return WindCredits(_net_kw(sums, v_ref_kn, eta_d), kept.reshape(force_kn.shape), whole_kw, sums)
