"""Choosing the stretch of weld and the shells that become solid."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from notchfe.methods.submodel.curved.path import WeldPath
from notchfe.methods.submodel.editing.model import GlobalDeck
from notchfe.methods.submodel.shells.arms import arms_of
from notchfe.methods.submodel.shells.cavity import ArmCavity, PlatePatch
from notchfe.methods.submodel.shells.drawing import JointSection
from notchfe.methods.submodel.shells.layers import lay_out
from notchfe.methods.submodel.shells.lines import ShellEdges, WeldLine
from notchfe.methods.submodel.shells.loads import Carried, ShellUses, carried
from notchfe.methods.submodel.shells.plates import Plates
from notchfe.numerics.arrays import Bools, Floats, Ints
from notchfe.runtime.errors import InputError

REACH = 5.0
"""In thicknesses, beyond the weld. It holds the plastic hinge, in which a shell of CalculiX is 15 % too strong."""
LENGTH = 32.0
"""In thicknesses of the thinnest plate: the stretch that the region must have, if it can."""
FARTHER = (128.0, 64.0, 32.0)
"""In thicknesses: how far the region then goes on each way from the root. Shells have no weld, so their joint is too
strong, and it relieves the weld for several widths of the plates."""
_FAR_ENOUGH, _LEFT_OVER = 96.0, 8.0
"""In thicknesses: a region is cut short if it ends this near to the root, with more than that much weld left."""
_WHOLE_RING = 0.7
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

    @property
    def thinnest(self) -> float:
        """The thickness of the thinnest plate, in mm."""
        return min(arm.thickness for arm in self.joint.arms)

    def check_section(self, stretch: Ints) -> None:
        """Refuse edges of the line that one section does not fit."""
        attached = [int(column) for column, arm in zip(self.columns, self.joint.arms, strict=True) if arm.attached]
        arms_of(self.plates, self.edges, self.line, self.path, attached, stretch)


@dataclass(frozen=True, eq=False)
class ShellRegion:
    """The part of a site that becomes solid."""

    stretch: Ints
    """The edges of the line."""
    cavities: list[ArmCavity]
    carried: Carried
    stations: Floats
    assessed: Bools
    """The layers that get the notch. They are near the root, and clear of an end that is joined or clamped."""
    joined: tuple[bool, bool]
    """The ends at which the shells go on."""

    def cut_short(self, site: ShellSite) -> tuple[bool, bool]:
        """The ends beyond which the weld goes on in shells, near enough to relieve it at the root."""
        z, ends = site.places / site.thinnest, self.stations[[0, -1]] / site.thinnest
        beyond = np.full(2, np.ptp(z) - np.ptp(ends)) if site.line.closed else np.abs(z[[0, -1]] - ends)
        first, last = (np.array(self.joined) & (beyond > _LEFT_OVER) & (np.abs(ends) < _FAR_ENOUGH)).tolist()
        return first, last


def choose_region(
    site: ShellSite, uses: ShellUses, size: float | None, length: float | None, layers: int | None
) -> ShellRegion:
    """The largest region up to the usual one that holds no obstacle. What the user gave is kept, or refused."""
    z, arms, thinnest = site.places, site.joint.arms, site.thinnest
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
                region = _region(site, uses, (first, last), (first, last), depths, layers)
            except InputError as error:
                errors.append(error)
            else:
                return region if length else _lengthened(site, uses, region, depths, layers)
    raise errors[0] if len({str(each) for each in errors}) == 1 or size else errors[len(_SHARES) - 1]


def _stretches(z: Floats, lengths: list[float], closed: bool) -> list[tuple[int, int]]:
    """Pairs of nodes to try. An end of the line may lie on another joint, so the next node is tried after it."""
    count, found = len(z) - 1, []
    root = int(np.clip(np.searchsorted(z, 0) - 1, 0, count - 1))
    for length in lengths:
        start = np.clip(-length / 2, z[0], max(z[-1] - length, z[0]))
        first, last = (int(np.abs(z - each).argmin()) for each in (start, start + length))
        first, last = min(first, root), max(last, root + 1)
        if closed and z[last] - z[first] > _WHOLE_RING * np.ptp(z):
            first, last = 0, count
        inner = max(first, 1), min(last, count - 1)
        found += [(first, last), (inner[0], last), (first, inner[1]), inner]
    return [(first, last) for first, last in dict.fromkeys(found) if first < last]


def _lengthened(
    site: ShellSite, uses: ShellUses, region: ShellRegion, depths: list[float], layers: int | None
) -> ShellRegion:
    """With coarse layers beyond each end, as far as nothing is in their way."""
    z, thinnest = site.places, site.thinnest
    near, count = (int(region.stretch[0]), int(region.stretch[-1]) + 1), len(z) - 1

    def first_that_fits(trials: list[tuple[int, int]]) -> ShellRegion:
        for first, last in dict.fromkeys(trials):
            if last - first > len(region.stretch):
                with suppress(InputError):
                    site.check_section(np.arange(first, last))
                    return _region(site, uses, (first, last), near, depths, layers)
        return region

    if site.line.closed and 2 * FARTHER[0] * thinnest > _WHOLE_RING * np.ptp(z):
        region = first_that_fits([(0, count)])
    for sign in (-1, 1) if any(region.joined) else ():
        nodes = [int(np.abs(z - sign * each * thinnest).argmin()) for each in FARTHER]
        # The end of a line may lie on another joint, and the two ends of a stretch of a ring must stay apart.
        nodes = [node for each in nodes for node in (each, int(np.clip(each, 1, count - 1)))[site.line.closed :]]
        first, last = int(region.stretch[0]), int(region.stretch[-1]) + 1
        region = first_that_fits([(node, last) if sign < 0 else (first, node) for node in nodes])
    return region


def _region(
    site: ShellSite,
    uses: ShellUses,
    nodes: tuple[int, int],
    near: tuple[int, int],
    depths: list[float],
    layers: int | None,
) -> ShellRegion:
    """The region between two `nodes` of the line. Its notch lies between those that are `near`."""
    plates, path, z, arms = site.plates, site.path, site.places, site.joint.arms
    first, last = nodes
    ends, thinnest = (float(z[first]), float(z[last])), site.thinnest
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
    joined = [not ring and any((each.ends[end].kept >= 0).any() for each in cavities) for end in (0, 1)]
    shut = [ends[end] for end in (0, 1) if joined[end] or taken.clamped[end]]

    if layers is None and not shut and not ring and np.ptp(ends) < 2 * thinnest and not path.curvature(z).any():
        layers = 1 if len(taken.supports) else None  # A slice between two planes of symmetry.
    stations, assessed = lay_out(path, ends, (float(z[near[0]]), float(z[near[1]])), shut, thinnest, layers)
    return ShellRegion(np.arange(first, last), cavities, taken, stations, assessed, (joined[0], joined[1]))
