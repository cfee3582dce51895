"""Choosing the stretch of weld and the shells that become solid."""

from dataclasses import dataclass

import numpy as np

from notchfe.methods.submodel.curved.path import WeldPath
from notchfe.methods.submodel.editing.model import GlobalDeck
from notchfe.methods.submodel.shells.cavity import ArmCavity, PlatePatch
from notchfe.methods.submodel.shells.drawing import JointSection
from notchfe.methods.submodel.shells.lines import ShellEdges, WeldLine
from notchfe.methods.submodel.shells.loads import Carried, ShellUses, carried
from notchfe.methods.submodel.shells.plates import Plates
from notchfe.numerics.arrays import Bools, Floats, Ints
from notchfe.runtime.errors import InputError

REACH = 5.0
"""In thicknesses, beyond the weld. It holds the plastic hinge, in which a shell of CalculiX is 15 % too strong."""
LENGTH = 32.0
"""In thicknesses of the thinnest plate."""
MARGIN = 2.0
"""In thicknesses. This near to an end that is held shut, a notch is not assessed."""
_LAYER = 8.0
_END_LAYER = 3.0
_SHARES = (1.0, 0.6, 0.3, 0.0)


@dataclass(frozen=True, eq=False)
class ShellSite:
    """A joint in a shell model."""

    deck: GlobalDeck
    plates: Plates
    edges: ShellEdges
    line: WeldLine
    path: WeldPath
    joint: JointSection
    columns: Ints
    """The arm of `line` that each arm of `joint` is."""

    @property
    def places(self) -> Floats:
        """The z of the line's nodes."""
        z = self.path.local(self.line.points[::2])[:, 2]
        if self.line.closed:
            z = np.unwrap(z, period=np.ptp(self.path.span))
            z -= np.ptp(self.path.span) * np.round(z.mean() / np.ptp(self.path.span))
        return z


@dataclass(frozen=True, eq=False)
class ShellRegion:
    """The part of a site that becomes solid."""

    stretch: Ints
    """The edges of the line."""
    cavities: list[ArmCavity]
    carried: Carried
    stations: Floats
    assessed: Bools
    """The layers that are clear of an end that is joined to shells or clamped."""


def choose_region(
    site: ShellSite, uses: ShellUses, size: float | None, length: float | None, layers: int | None
) -> ShellRegion:
    """The largest region up to the usual one that holds no obstacle. What the user gave is kept, or refused."""
    z, arms = site.places, site.joint.arms
    thinnest = min(arm.thickness for arm in arms)
    if size is not None and size < (least := max(arm.reach + arm.thickness / 4 for arm in arms)):
        raise InputError(
            f"--size {size:g} does not hold the weld. Give at least {np.ceil(least):g} mm, or leave it out."
        )
    errors: list[InputError] = []
    for first, last in _stretches(
        z, [length] if length else [LENGTH * thinnest * s for s in _SHARES], site.line.closed
    ):
        for share in (1.0,) if size else _SHARES:
            try:
                depths = [size or arm.reach + REACH * share * arm.thickness for arm in arms]
                return _region(site, uses, first, last, depths, layers)
            except InputError as error:
                errors.append(error)
    raise errors[0] if len({str(each) for each in errors}) == 1 or size else errors[len(_SHARES) - 1]


def _stretches(z: Floats, lengths: list[float], closed: bool) -> list[tuple[int, int]]:
    """Pairs of nodes to try. An end of the line may lie on another joint, so the next node is tried after it."""
    count, found = len(z) - 1, []
    root = int(np.clip(np.searchsorted(z, 0) - 1, 0, count - 1))
    for length in lengths:
        start = np.clip(-length / 2, z[0], max(z[-1] - length, z[0]))
        first, last = (int(np.abs(z - each).argmin()) for each in (start, start + length))
        first, last = min(first, root), max(last, root + 1)
        if closed and z[last] - z[first] > 0.7 * np.ptp(z):
            first, last = 0, count
        inner = max(first, 1), min(last, count - 1)
        found += [(first, last), (inner[0], last), (first, inner[1]), inner]
    return [(first, last) for first, last in dict.fromkeys(found) if first < last]


def _region(
    site: ShellSite, uses: ShellUses, first: int, last: int, depths: list[float], layers: int | None
) -> ShellRegion:
    plates, path, z, arms = site.plates, site.path, site.places, site.joint.arms
    ends, thinnest = (float(z[first]), float(z[last])), min(arm.thickness for arm in arms)
    path.check_turn(site.joint.outline.loops[0], ends)
    cavities, facing = [], []
    for arm, column, depth in zip(arms, site.columns.tolist(), depths, strict=True):
        cavities.append(PlatePatch(plates, site.edges, site.line, path, column, arm).cut(first, last, depth))
        shells = cavities[-1].shells
        places = path.local(plates.points[shells].mean(axis=1))[:, 2]
        left = np.array([arm.left @ path.axes_at(each).rows[:2] for each in places])
        facing.append(np.sign((plates.normals(shells, np.zeros((len(shells), 2))) * left).sum(axis=1)))
    ring = path.is_ring(ends)
    tangents = None if ring else np.array([path.axes_at(each).rows[2] for each in ends])
    taken = carried(site.deck, uses, plates, cavities, facing, tangents)
    joined = [any((each.ends[end].kept >= 0).any() for each in cavities) for end in (0, 1)]
    shut = [ends[end] for end in (0, 1) if not ring and (joined[end] or taken.clamped[end])]

    if layers is None and not shut and not ring and np.ptp(ends) < 2 * thinnest and not path.curvature(z).any():
        layers = 1 if len(taken.supports) else None  # A slice between two planes of symmetry.
    stations = _stations(path, ends, shut, thinnest, layers)
    away = np.abs((stations[1:] + stations[:-1])[:, None] / 2 - shut).min(axis=1, initial=np.inf)
    assessed = (away > MARGIN * thinnest) & (away > 0.51 * np.diff(stations))
    if not assessed.any():
        raise InputError(
            f"The region has {np.ptp(ends):.3g} mm of weld in {len(away)} layers, and all of them lie at an end that "
            "is clamped or joined to the shells, where the strain at a notch is false. Use more --layers or a larger "
            "--length, or model this joint in solid elements."
        )
    return ShellRegion(np.arange(first, last), cavities, taken, stations, assessed)


def _stations(
    path: WeldPath, ends: tuple[float, float], shut: list[float], thinnest: float, layers: int | None
) -> Floats:
    """The layers grow from the root, but the one at an end that is `shut` is short, since it is not assessed."""
    first, last = (end + sign * _END_LAYER * thinnest * (end in shut) for end, sign in zip(ends, (1, -1), strict=True))
    if layers or last - first < _LAYER * thinnest:
        return path.stations(ends, _LAYER * thinnest, layers)
    inner = path.stations((first, last), _LAYER * thinnest, None)
    return np.concatenate([ends[:1], inner[int(first == ends[0]) : len(inner) - (last == ends[1])], ends[1:]])
