"""The layers of a solid joint along its weld, and which of them get the notch. Lengths are in mm from the root."""

import numpy as np

from notchfe.methods.submodel.curved.path import WeldPath
from notchfe.numerics.arrays import Bools, Floats
from notchfe.runtime.errors import InputError

MARGIN = 2.0
"""In thicknesses. This near to an end that is held shut, a notch is not assessed."""
NOTCHED = 12.0
"""In thicknesses. Where coarse layers follow, a layer whose middle is farther from the root is one of them.
The nearest three are always notched, so that they show which way the strain rises."""
_LAYER = 8.0
_END_LAYER = 3.0

Span = tuple[float, float]


def lay_out(
    path: WeldPath, ends: Span, near: Span, shut: list[float], thickness: float, layers: int | None
) -> tuple[Floats, Bools]:
    """Where the layers meet, and which are notched. Beyond the stretch `near`, they are coarse.

    `shut` are the `ends` that are clamped or joined to shells. A number of `layers` divides `near` evenly.
    """
    stations = path.stations(near, _LAYER * thickness, layers) if layers else _graded(path, ends, shut, thickness)
    if layers and near != ends:
        graded = _graded(path, ends, shut, thickness)
        clear = np.maximum(near[0] - graded, graded - near[1]) > 0.4 * np.gradient(graded)
        stations = np.union1d(stations, [*ends, *graded[clear]])
    middles = (stations[1:] + stations[:-1]) / 2
    away = np.abs(middles[:, None] - shut).min(axis=1, initial=np.inf)
    notched = (away > MARGIN * thickness) & (away > 0.51 * np.diff(stations))
    if near != ends:
        reach = max(NOTCHED * thickness, np.sort(np.abs(middles[notched]))[:3].max(initial=0))
        first, last = near if layers else (-reach, reach)
        notched &= (first <= middles) & (middles <= last)
        if path.is_ring(ends):  # Its two ends must have the same section.
            notched[[0, -1]] = notched[[0, -1]].any()
    if not notched.any():
        raise InputError(
            f"The region has {np.ptp(ends):.3g} mm of weld in {len(away)} layers, and all of them lie at an end that "
            "is clamped or joined to the shells, where the strain at a notch is false. Use more --layers or a larger "
            "--length, or model this joint in solid elements."
        )
    return stations, notched


def _graded(path: WeldPath, ends: Span, shut: list[float], thickness: float) -> Floats:
    """The layers grow from the root, but the one at an end that is `shut` is short, since it is not assessed."""
    first, last = (end + way * _END_LAYER * thickness * (end in shut) for end, way in zip(ends, (1, -1), strict=True))
    if last - first < _LAYER * thickness:
        return path.stations(ends, _LAYER * thickness, None)
    inner = path.stations((first, last), _LAYER * thickness, None)
    return np.concatenate([ends[:1], inner[int(first == ends[0]) : len(inner) - (last == ends[1])], ends[1:]])
