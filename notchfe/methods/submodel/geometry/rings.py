"""Rounding a corner with a keyhole or a fillet, and the regular rings of quads around it."""

from dataclasses import dataclass, replace

import numpy as np

from notchfe.methods.submodel.geometry.corners import Corner
from notchfe.methods.submodel.geometry.outline import Outline, crosses, distances
from notchfe.numerics.arrays import Floats
from notchfe.numerics.vectors import norm, unit
from notchfe.runtime.errors import InputError

RING_GROWTH = 1.15
RING_DEPTH = 0.42
"""The rings reach at least this many radii into the material, where there is room."""
_LIP = np.radians(25)


@dataclass(frozen=True, eq=False)
class Rings:
    """The mapped mesh around a notch."""

    centre: Floats
    radius: float
    grid: Floats
    """(rings + 1, points, 2). Row 0 is the notch's surface, running clockwise."""
    arc: Floats
    """Every node on the notch. It is longer than row 0 where a lip beside the slit has no room for rings."""


def round_corner(
    outline: Outline, corner: Corner, shape: str, radius: float, divisions: int, rings: int | None = None
) -> tuple[Outline, Rings]:
    """The outline less the notch and its rings, and the rings, whose first row has squares of radius/divisions.

    A "keyhole" is a hole whose edge lies at the tip (Park 2014, section 3.4.1). A "fillet" touches both faces.
    `rings` is their number, where there is room; without it they reach `RING_DEPTH`.
    """
    centre, path, others, start, sweep = _cut(outline, corner, shape, radius)
    angles = np.linspace(start, start - sweep, max(int(np.ceil(sweep * divisions - 1e-6)), 4) + 1)
    arc = centre + radius * _heading(angles)
    arc[[0, -1]] = path[[-1, 0]]
    depths = np.concatenate([[0], np.cumsum(RING_GROWTH ** np.arange(60)) / divisions])
    for count in range(rings or max(int(np.searchsorted(depths, RING_DEPTH)), 3), 1, -1):
        radii = radius * (1 + depths[: count + 1])
        laid = _lay_rings(path, centre, angles, arc, radii, shape)
        if laid is not None and _has_room(laid[0], laid[1], others):
            grid, rest, seam = laid
            return replace(outline, loops=(np.vstack([rest, seam]), *others)), Rings(centre, radius, grid, arc)
    raise _no_room(shape, radius, "it comes too close to another surface or to the edge of the region")


def rough_keyhole(outline: Outline, corner: Corner, radius: float, sides: int) -> Outline:
    """The outline with a keyhole of a few straight `sides`, and with no rings."""
    centre, path, others, start, sweep = _cut(outline, corner, "keyhole", radius)
    arc = centre + radius * _heading(np.linspace(start, start - sweep, sides + 1)[1:-1])
    return replace(outline, loops=(np.vstack([path, arc]), *others))


def _cut(
    outline: Outline, corner: Corner, shape: str, radius: float
) -> tuple[Floats, Floats, tuple[Floats, ...], float, float]:
    """The centre of the notch, the rest of its loop, the other loops, and the start and the sweep of its arc."""
    which = int(np.argmin([norm(loop - corner.ends[0]).min() for loop in outline.loops]))
    loop = outline.loops[which]
    loop = np.roll(loop, -int(norm(loop - corner.ends[1]).argmin()), axis=0)
    # The path leaves the corner along one face, and comes back to it along the other.
    path = np.vstack([loop, loop[:1]])[: (int(norm(loop - corner.ends[0]).argmin()) or len(loop)) + 1]
    centre, path = (_keyhole if shape == "keyhole" else _fillet)(path, corner, radius)
    start, end = (float(np.arctan2(*(point - centre)[::-1])) for point in (path[-1], path[0]))
    return centre, path, outline.loops[:which] + outline.loops[which + 1 :], start, (start - end) % (2 * np.pi)


def _no_room(shape: str, radius: float, why: str) -> InputError:
    return InputError(
        f"A {shape} of radius {radius:g} mm does not fit in the plate here: {why}. "
        "Use a smaller --radius, or a larger --size if the region is the limit."
    )


def _heading(angles: Floats) -> Floats:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def _from_exit(path: Floats, centre: Floats, radius: float) -> Floats | None:
    """The path from where it first passes out of a circle."""
    for index in range(len(path) - 1):
        offset, step = path[index] - centre, path[index + 1] - path[index]
        a, b, c = step @ step, offset @ step, offset @ offset - radius**2
        if b * b > a * c and 1e-9 < (share := (np.sqrt(b * b - a * c) - b) / a) <= 1:
            sliver = (1 - share) * np.sqrt(a) < 0.01 * radius  # So short an edge would give a flat element.
            return np.vstack([path[index] + share * step, path[index + 1 + sliver :]])
    return None


def _keyhole(path: Floats, corner: Corner, radius: float) -> tuple[Floats, Floats]:
    centre = corner.tip - radius * corner.direction
    if corner.gap > 1.8 * radius:
        raise InputError(
            f"A keyhole of radius {radius:g} mm does not fit: the root gap is {corner.gap:.3g} mm wide. "
            "Use a larger --radius."
        )
    for _ in range(2):
        rest = _from_exit(path, centre, radius)
        if rest is None or len(rest) < 2:
            raise _no_room("keyhole", radius, "it is larger than the section")
        path = rest[::-1]
    return centre, path


def _fillet(path: Floats, corner: Corner, radius: float) -> tuple[Floats, Floats]:
    if corner.kind == "root":
        raise InputError("A fillet cannot round a slit: it would fill it. Use --shape keyhole.")
    half = np.radians(corner.opening / 2)
    reach = radius / np.tan(half)
    for _ in range(2):
        if norm(path[1] - path[0]) < 1.05 * reach:
            raise _no_room("fillet", radius, f"it needs {reach:.3g} mm of straight face on each side of the corner")
        path = np.vstack([path[0] + reach * unit(path[1] - path[0]), path[1:]])[::-1]
    return corner.tip - corner.direction * radius / np.sin(half), path


def _lay_rings(
    path: Floats, centre: Floats, angles: Floats, arc: Floats, radii: Floats, shape: str
) -> tuple[Floats, Floats, Floats] | None:
    """The grid, what is left of the path, and the seam along the rings that closes it."""
    step = abs(angles[1] - angles[0])
    sides = []
    trims: list[int | None] = []
    for _ in range(2):  # First at the path's start, which is the end of the arc.
        face, outward = path[1] - path[0], unit(path[0] - centre)
        along = unit(face) @ outward
        if shape == "keyhole" and along > 0.6 and norm(path[1] - centre) > radii[-1] * (1 + step):
            reach = np.sqrt(radii**2 - radii[0] ** 2 * (1 - along**2)) - radii[0] * along
            sides.append(path[0] + reach[:, None] * unit(face))
            trims.append(None)
            path = np.vstack([sides[-1][-1], path[1:]])
        else:  # The rings end on a radius, inside the material.
            trim = int(np.ceil(_LIP / step)) if shape == "keyhole" else 0
            if 2 * trim + 4 >= len(arc):
                return None
            sides.append(centre + radii[:, None] * unit(arc[-1 - trim] - centre))
            trims.append(trim)
        path, arc = path[::-1], arc[::-1]
    last, first = (trim or 0 for trim in trims)
    kept = slice(first, len(arc) - last)
    shares = np.linspace(0, 1, len(arc[kept]))
    twist = [np.unwrap(np.arctan2(*(side - centre).T[::-1])) for side in sides]
    turned = np.outer(twist[0] - twist[0][0], shares) + np.outer(twist[1] - twist[1][0], 1 - shares)
    grid = centre + radii[:, None, None] * _heading(angles[kept] + turned)
    grid[:, -1], grid[:, 0], grid[0] = sides[0], sides[1], arc[kept]  # The arc last: nodes are matched bit for bit.
    before = [] if trims[1] is None else [arc[:first], grid[:-1, 0]]
    after = [] if trims[0] is None else [grid[-2::-1, -1], arc[len(arc) - last :]]
    return grid, path, np.vstack([*before, grid[-1], *after])[1:-1]


def _has_room(grid: Floats, rest: Floats, others: tuple[Floats, ...]) -> bool:
    """Whether the rings lie in the material, with room for an element beyond them."""
    start, end = rest[:-1], rest[1:]
    if others:
        start, end = (np.vstack(pair) for pair in zip((start, end), Outline(others).segments(), strict=True))
    rim = np.vstack([grid[:-1, 0], grid[-1], grid[-2::-1, -1]])
    spacing = float(norm(grid[-1, 1] - grid[-1, 0]))
    # The faces of the slit run up to the rim's ends, so those are spared.
    middle = grid[-1, 2:-2]
    near = distances(middle, start, end).min() < 0.7 * spacing
    swallowed = Outline((rim,)).contains(np.vstack([rest[1:-1], *others])).any()
    return not (near or swallowed or crosses(grid[-1, 1:-1], start, end) or _sides_cross(grid, start, end))


def _sides_cross(grid: Floats, start: Floats, end: Floats) -> bool:
    return any(crosses(grid[[1, -2], column], start, end) for column in (1, -2))
