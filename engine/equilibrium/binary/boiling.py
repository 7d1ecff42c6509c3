"""Where a polydisperse boundary stops being one between liquids, because its shortest chains boil off."""

import numpy as np

from ...numerics.autodiff import Array
from ...numerics.continuation import TAU, Z, distance_to_polyline
from .coexistence import Y_SHADOW, Z_SHADOW, Coexistence, Y
from .paths import LiquidEnds
from .regions import plane
from .spinodal import SpinodalMap
from .stability import GAS_Y, feeds, meets_a_vapour

_BESIDE_A_CURVE, _CLEARLY_UNSTABLE, _MOST_TESTS = 0.02, -1e-3, 4
_STEP_BACK, _MOST_STEPS_BACK = 0.05, 4


def require_liquids(spinodals: SpinodalMap, pieces: list[Array], dead_ends: list[Array]) -> None:
    """Raise `LiquidEnds` at the first sign along the path, if a vapour is its cause.

    The signs are a cloud point that leads nowhere, one whose feed is itself unstable, and a gas of polymer as shadow.
    """
    equations = spinodals.scan.equations
    path, dead = equations.path, np.reshape(dead_ends, (-1, equations.size))
    dead = dead[dead[:, Y_SHADOW] < dead[:, Y]]
    for piece in pieces:
        dead = dead[distance_to_polyline(plane(dead), plane(piece)) > _BESIDE_A_CURVE]
    traced, margins = spinodals.margins_along(pieces)
    odd = margins < _CLEARLY_UNSTABLE
    for index in equations.spread:
        odd |= (traced[:, Y_SHADOW] < np.minimum(GAS_Y, traced[:, Y] - 0.5)) & (
            (2 * index - 1) * traced[:, Z_SHADOW] > 0
        )
    signs = np.concatenate([dead, traced[odd]])
    # The way along the path in which liquids boil. Trouble at its other end has another cause.
    ahead = 1 if path.axis == "T" else -1
    signs = signs[ahead * (signs[:, TAU] - 0.5) > 0]
    for u in signs[np.argsort(ahead * signs[:, TAU])][:_MOST_TESTS]:
        if meets_a_vapour(equations, u):
            raise LiquidEnds(path, _before_boiling(equations, u, ahead))


def _before_boiling(equations: Coexistence, sign: Array, ahead: int) -> float:
    """Close to a sign the gas is so like the liquid that "only liquids compete" has no clear meaning: step back."""
    tau = float(sign[TAU])
    for _ in range(_MOST_STEPS_BACK):
        if not meets_a_vapour(equations, feeds(equations, sign[[Z]], np.array([tau]))[0]):
            break
        tau -= ahead * _STEP_BACK
    return tau
