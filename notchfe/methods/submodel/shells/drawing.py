"""The section of a joint from its plates and from the weld on the drawing. Lengths are in mm."""

from dataclasses import dataclass, field, replace

import numpy as np

from notchfe.methods.submodel.geometry.outline import Outline, cross, left_of
from notchfe.numerics.arrays import Floats
from notchfe.numerics.vectors import norm, unit
from notchfe.runtime.errors import InputError

_CAP_FLANK = np.radians(30)


@dataclass(frozen=True, eq=False)
class Arm:
    """A plate on one side of the line, seen along the weld. The shells' nodes lie on a ray from the origin."""

    direction: Floats
    thickness: float
    offset: float
    """How far the middle of the plate lies to the left of that ray."""
    material: str
    attached: bool = False
    """Whether the plate ends at the weld. Otherwise the weld stands on it."""
    reach: float = 0.0
    """Where the section ends."""

    @property
    def left(self) -> Floats:
        """The normal of the plate."""
        return left_of(self.direction)

    def at(self, along: float, side: float) -> Floats:
        """A point of the plate. `side` runs from -1 on its right face to 1 on its left face."""
        return np.asarray(along * self.direction + (self.offset + side * self.thickness / 2) * self.left)

    def distance(self, points: Floats) -> Floats:
        """From each point to the plate as the shells have it."""
        across = np.abs(points @ self.left - self.offset) - self.thickness / 2
        return np.asarray(np.hypot(np.maximum(across, 0), np.minimum(points @ self.direction, 0)))


@dataclass(frozen=True)
class WeldSizes:
    """A weld as a drawing gives it."""

    leg: float
    root_face: float | None
    """None is the whole thickness under a fillet weld, and full penetration in a butt joint."""
    both_sides: bool
    bevel: float
    """In degrees, from a square edge."""
    haz: float
    weld_strength: float
    haz_strength: float


@dataclass(frozen=True, eq=False)
class JointSection:
    """The sharp section. Its arms run anticlockwise."""

    kind: str
    arms: tuple[Arm, ...]
    weld: WeldSizes
    outline: Outline
    beads: list[Floats]
    """The polygons of weld metal."""
    roots: list[Floats]
    faces: list[Floats]
    """The two ends of each root face."""


@dataclass
class _Parts:
    gussets: dict[int, list[Floats]] = field(default_factory=dict)
    """The outline from the left face of each arm to the right face of the next."""
    slits: list[Floats] = field(default_factory=list)
    beads: list[Floats] = field(default_factory=list)
    roots: list[Floats] = field(default_factory=list)
    faces: list[Floats] = field(default_factory=list)


def draw(kind: str, arms: tuple[Arm, ...], weld: WeldSizes, welded_from: Floats, radius: float) -> JointSection:
    """A weld on one side lies towards the point `welded_from`. The arms leave room for notches of `radius`."""
    parts = _Parts()
    if kind == "butt":
        _butt(parts, arms, weld, welded_from)
    for index, arm in enumerate(arms):
        if arm.attached and kind != "butt":
            _attach(parts, kind, arms, index, weld, welded_from)
    for face in parts.faces:
        least = radius * (5 if any(face is each for each in parts.slits) else 2.5)
        if (length := float(norm(face[1] - face[0]))) < least - 1e-9:
            raise InputError(
                f"A root face of {length:.3g} mm has no room for a notch of R = {radius:g} mm. Use --root-face 0, or "
                f"at least {least:.3g}{', or --radius 0.3' if radius > 0.3 else ''}."
            )
    points = np.vstack([*parts.beads, *(point for each in parts.gussets.values() for point in each)])
    ended = []
    for arm in arms:
        beside = points[np.abs(points @ arm.left - arm.offset) < arm.thickness / 2 + weld.leg + 1e-6]
        room = max(arm.thickness / 2, weld.haz + arm.thickness / 4, 3 * radius)
        ended.append(replace(arm, reach=float((beside @ arm.direction).max(initial=0)) + room))
    loop = [
        point
        for index, arm in enumerate(ended)
        for point in (*(arm.at(arm.reach, side) for side in (-1, 0, 1)), *parts.gussets.get(index, ()))
    ]
    outline = Outline((np.array(loop), *parts.slits))
    return JointSection(kind, tuple(ended), weld, outline, parts.beads, parts.roots, parts.faces)


def _root_face(weld: WeldSizes, thickness: float, default: float) -> float:
    face = default if weld.root_face is None else weld.root_face
    if face > thickness * 1.001:
        raise InputError(
            f"--root-face {face:g} is more than the {thickness:.4g} mm of the plate that ends at the weld. "
            "Give at most that, or name the other plate with --attached."
        )
    return thickness if face > thickness * 0.999 else face


def _meet(first: Arm, first_side: float, second: Arm, second_side: float) -> Floats:
    start, other = first.at(0, first_side), second.at(0, second_side)
    along = cross(other - start, second.direction) / cross(first.direction, second.direction)
    return np.asarray(start + along * first.direction)


def _attach(parts: _Parts, kind: str, arms: tuple[Arm, ...], index: int, weld: WeldSizes, welded_from: Floats) -> None:
    """Weld the plate `index` to the face of the plate on which it stands."""
    stem, base = arms[index], next(arm for arm in arms if not arm.attached)
    top = float(np.sign(stem.direction @ base.left))
    feet = {side: _meet(stem, side, base, top) for side in (-1, 1)}
    face = _root_face(weld, stem.thickness, stem.thickness)
    if face == stem.thickness and not weld.leg:
        raise InputError("With no leg and no penetration there is no weld. Give --leg, or a smaller --root-face.")
    outside = -int(np.sign(base.direction @ stem.left)) if kind == "corner" else 0
    first = outside or (1 if (welded_from - stem.at(0, 0)) @ stem.left >= 0 else -1)
    grooved = (-1, 1) if weld.both_sides else (first,)
    depths = {side: (1 - face / stem.thickness) / len(grooved) * (side in grooved) for side in (-1, 1)}
    legs = {side: weld.leg * (side != outside if outside else side in grooved) for side in (-1, 1)}
    tips = {side: feet[side] + depths[side] * (feet[-side] - feet[side]) for side in (-1, 1)}
    welded = [side for side in (-1, 1) if depths[side] or legs[side]]
    for side, foot in feet.items():
        toes = [foot + legs[side] * stem.direction, foot + legs[side] * unit(foot - feet[-side])]
        if legs[side]:
            piece = toes
        elif side not in welded and face:
            piece = [foot, tips[-side], *[foot] * (side == outside)]
        else:
            piece = [foot] * (side != outside)
            parts.roots += piece * (side not in welded)
        piece = [*piece, *[_meet(stem, side, base, -top)] * (side == outside)]
        parts.gussets[index if side == 1 else (index - 1) % len(arms)] = piece[::side]
        if side in welded:
            rise = depths[side] * stem.thickness * np.tan(np.radians(weld.bevel))
            bead = [tips[side], toes[1], toes[0], foot + rise * stem.direction]
            parts.beads.append(_distinct(bead if rise > legs[side] else bead[:3]))
    if face:
        parts.faces.append(np.array([tips[-1], tips[1]]))
        parts.slits += parts.faces[-1:] * (len(welded) == 2)


def _butt(parts: _Parts, arms: tuple[Arm, ...], weld: WeldSizes, welded_from: Floats) -> None:
    """The first arm runs along x and the second against it. The weld's face tapers from one plate to the other."""
    levels = {side: np.array([arms[0].at(0, side)[1], arms[1].at(0, -side)[1]]) for side in (-1, 1)}
    edges = {-1: levels[-1].max(), 1: levels[1].min()}
    common = edges[1] - edges[-1]
    if common <= 0 or (face := _root_face(weld, common, 0.0)) == common:
        raise InputError("The weld does not join the two plates. Check their offsets, or give a smaller --root-face.")
    welded = (-1, 1) if weld.both_sides else (1 if welded_from[1] >= 0 else -1,)
    depth = (common - face) / len(welded)
    tips = {side: np.array([0, edges[side] - side * depth * (side in welded)]) for side in (-1, 1)}
    for side, (first, second) in levels.items():
        if side in welded:
            half = max(depth * np.tan(np.radians(weld.bevel)), abs(first - second), 2.0)
            flank = half - min(weld.leg / np.tan(_CAP_FLANK), half / 2)
            cap = [(flank, first + side * weld.leg), (-flank, second + side * weld.leg)] * bool(weld.leg)
            piece = list(np.array([(half, first), *cap, (-half, second)]))
            parts.beads.append(np.array([tips[side], *piece]))
        else:
            piece = list(_distinct([np.array([0, first]), *[tips[-side]] * bool(face), np.array([0, second])]))
            parts.roots += [tips[side]] * (not face)
        parts.gussets[0 if side == 1 else 1] = piece[::side]
    if face:
        parts.faces.append(np.array([tips[-1], tips[1]]))
        parts.slits += parts.faces[-1:] * weld.both_sides


def _distinct(points: list[Floats]) -> Floats:
    """Without a point that repeats the one before it."""
    line = np.array(points)
    return np.asarray(line[np.append(True, norm(np.diff(line, axis=0)) > 1e-9)])
