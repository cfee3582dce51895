"""The triangles of the 3D view in a page: the surface of the model, of its cut half, and of what was assessed."""

import base64
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from notchfe.model.assessment import Assessment
from notchfe.model.damage_map import DamageMap
from notchfe.model.mesh import Mesh
from notchfe.model.shapes import SHAPES
from notchfe.model.surface import boundary
from notchfe.numerics.arrays import Bools, Floats, Ints
from notchfe.numerics.vectors import norm
from notchfe.reports.colours import NO_VALUE, band_colours, damage_levels
from notchfe.reports.sections import fill_from_nearest, lone_nodes, section

MOST_TRIANGLES = 60_000
"""In each of up to three parts. Even with no corner shared, a triangle takes 74 bytes of the page."""
_STEPS = 2**16 - 2


@dataclass(frozen=True, eq=False)
class _Surface:
    points: Floats
    """From the hot spot."""
    triangles: Ints
    values: Floats
    """At each corner of each triangle."""
    edges: NDArray[np.uint8]
    """Bit i: whether the side from corner i to the next is an element's edge."""

    def take(self, rows: Ints) -> "_Surface":
        return _Surface(self.points, self.triangles[rows], self.values[rows], self.edges[rows])


def scene_of(assessment: Assessment) -> dict[str, Any] | None:
    """What viewer.js draws; None unless the answer lies on a 3D mesh."""
    damage = assessment.damage_map
    if damage is None or not damage.drawable or damage.flat:
        return None
    from notchfe.reports.plotting import number

    cut = section(damage)
    mesh, axes, levels = damage.mesh, cut.axes, damage_levels(damage.columns["damage"])
    points, values = mesh.coordinates - damage.spots[0], damage.spread("damage")
    everything = np.ones(len(mesh.elements), dtype=bool)
    choices = {"Whole model": everything}
    if mesh.dimension == 3:
        centres = mesh.centroids() - damage.spots[0]
        depths = centres @ axes[2]
        if (depths < 0).mean() < 0.1:  # At the far end: look from behind.
            axes, depths = axes * [[-1], [1], [-1]], -depths
        behind = depths <= 1e-6 * np.nanmax(np.abs(depths))
        # The cut keeps whole elements. If the one at the hot spot is long, the view is aimed at its cut end.
        own = mesh.nodes_of(np.nanargmin(norm(centres), keepdims=True))
        if (end := float((points[own] @ axes[2]).max())) > cut.reach and not damage.on_nodes:
            behind, points = depths < end / 2, points - end * axes[2]
        if behind.any() and not behind.all():
            choices = {"Cut at the hot spot": behind} | choices
    surfaces = {title: _surface(damage, chosen, points, values) for title, chosen in choices.items()}
    assessed, whole = damage.spread("assessed"), surfaces["Whole model"]
    if damage.on_nodes and not (within := assessed[whole.triangles].all(axis=1)).all():
        surfaces["Assessed part"] = whole.take(np.flatnonzero(within))
    elif not damage.on_nodes and not assessed.all():
        surfaces["Assessed part"] = _surface(damage, assessed, points, values)
    surfaces = {title: each for title, each in surfaces.items() if len(each.triangles)}
    if not surfaces:
        return None
    return {
        "place": damage.place,
        "axes": axes.tolist(),
        "reach": cut.reach * (1.9 if damage.radius else 1.0),
        "unit": damage.unit or "",
        "levels": [number(level) for level in levels],
        "steps": np.ceil(1 + levels[1:-1] / levels[-1] * _STEPS).tolist(),
        "colours": band_colours(len(levels) - 1),
        "blank": NO_VALUE,
        "simplified": any(len(each.triangles) > MOST_TRIANGLES for each in surfaces.values()),
        "parts": [{"title": title, **_packed(_simplified(each), levels)} for title, each in surfaces.items()],
    }


def _faces(mesh: Mesh, chosen: Bools) -> tuple[Ints, Ints, Ints]:
    """Elements, corners and middle nodes, as in a `Boundary`: of the free faces of solids, and of all shells."""
    kept = np.flatnonzero(chosen)
    blocks = tuple(
        replace(block, connectivity=block.connectivity[chosen[start : start + len(block.connectivity)]])
        for start, block in mesh.numbered_blocks()
    )
    part = Mesh(mesh.coordinates, mesh.nodes, blocks, mesh.elements.take(kept))
    found = [(np.zeros(0, np.int64), np.zeros((0, 4), np.int64), np.zeros((0, 4), np.int64))]
    if part.dimension == 3:
        free = boundary(part)
        found.append((kept[free.elements], free.corners, free.midsides))
    for start, block in part.numbered_blocks():
        shape, nodes = SHAPES[block.shape], block.connectivity
        if shape.dimension == 2:
            corners, middles = np.full((2, len(nodes), 4), -1)
            corners[:, : shape.corners] = nodes[:, : shape.corners]
            if shape.quadratic:
                middles[:, : shape.corners] = nodes[:, shape.corners : 2 * shape.corners]
            found.append((kept[start : start + len(nodes)], corners, middles))
    elements, corners, middles = (np.concatenate(column) for column in zip(*found, strict=True))
    return elements, corners, middles


_SPLITS = {
    (3, False): ([(0, 1, 2)], [7]),
    (4, False): ([(0, 1, 2), (2, 3, 0)], [3, 3]),
    (3, True): ([(6, 0, 4), (4, 1, 5), (5, 2, 6), (4, 5, 6)], [3, 3, 3, 0]),
    (4, True): ([(7, 0, 4), (4, 1, 5), (5, 2, 6), (6, 3, 7), (4, 5, 6), (6, 7, 4)], [3, 3, 3, 3, 0, 0]),
}
"""By corners and whether there are middle nodes, which are 4 to 7: the triangles of a face, and their edge bits."""


def _surface(damage: DamageMap, chosen: Bools, points: Floats, values: Floats) -> _Surface:
    elements, corners, middles = _faces(damage.mesh, chosen)
    quadratic = middles[:, 0] >= 0
    if damage.on_nodes:  # Some solvers give values at corners only.
        quadratic &= ~np.isnan(values[middles[:, 0]]) | np.isnan(values[corners[:, 0]])
    if 6 * len(elements) > MOST_TRIANGLES:  # Middle nodes are the first thing to spare.
        distances = np.linalg.norm(points, axis=1)[corners[:, 0]]
        quadratic &= distances <= np.partition(distances, MOST_TRIANGLES // 24)[MOST_TRIANGLES // 24]
    nodes, sides = np.concatenate([corners, middles], axis=1), 3 + (corners[:, 3] >= 0)
    triangles, owners, edges = [], [], []
    for (count, curved), (split, bits) in _SPLITS.items():
        rows = np.flatnonzero((sides == count) & (quadratic == curved))
        triangles.append(nodes[rows][:, split].reshape(-1, 3))
        owners.append(np.repeat(elements[rows], len(split)))
        edges.append(np.tile(np.array(bits, dtype=np.uint8), len(rows)))
    joined = np.concatenate(triangles)
    painted = values[joined] if damage.on_nodes else np.repeat(values[np.concatenate(owners), None], 3, axis=1)
    if damage.on_nodes:
        fill_from_nearest(points, joined, painted, lone_nodes(damage))
    return _Surface(points, joined, painted, np.concatenate(edges))


def _simplified(surface: _Surface) -> _Surface:
    """Merge the points in each cell of a grid that grows coarser away from the hot spot, until few enough are left.

    A merged point takes the largest value, so that no peak is lost.
    """
    if len(surface.triangles) <= MOST_TRIANGLES:
        return surface
    used = np.zeros(len(surface.points), dtype=bool)
    used[surface.triangles] = True
    points, triangles = surface.points[used], (np.cumsum(used) - 1)[surface.triangles]
    peaks = np.full(len(points), -1.0)
    np.maximum.at(peaks, triangles.ravel(), np.nan_to_num(surface.values, nan=-1.0).ravel())
    distances = np.linalg.norm(points, axis=1)
    exact = np.zeros(len(points), dtype=bool)
    exact[np.argpartition(distances, min(MOST_TRIANGLES // 6, len(points) - 1))[: MOST_TRIANGLES // 6]] = True
    whole = exact[triangles].all(axis=1)
    near = replace(surface, triangles=triangles).take(np.flatnonzero(whole)[: MOST_TRIANGLES // 2])
    triangles, cells = triangles[~whole], 128.0
    while len(triangles) + len(near.triangles) > MOST_TRIANGLES:
        points, peaks, exact, merged = _merged(points, peaks, exact, cells)
        near, triangles = replace(near, triangles=merged[near.triangles]), np.sort(merged[triangles], axis=1)
        triangles = triangles[(np.diff(triangles, axis=1) > 0).all(axis=1)]
        triangles = triangles[np.lexsort(triangles.T)]
        triangles = triangles[np.diff(triangles, axis=0, prepend=-1).any(axis=1)]
        exact &= cells > 1  # In the end nothing is spared, so that this stops on any mesh.
        cells /= 1.5
    return _Surface(
        points,
        np.concatenate([near.triangles, triangles]),
        np.concatenate([near.values, np.where(peaks < 0, np.nan, peaks)[triangles]]),
        np.concatenate([near.edges, np.zeros(len(triangles), dtype=np.uint8)]),
    )


def _merged(points: Floats, peaks: Floats, exact: Bools, cells: float) -> tuple[Floats, Floats, Bools, Ints]:
    """The points, peaks and flags that are left with about `cells` cells to a distance, and where each point went."""
    distances = np.linalg.norm(points, axis=1)
    rings = np.ceil(np.log2(np.maximum(distances / distances.max(), 2.0**-24)))
    places = np.rint(points / (distances.max() * 2.0 ** rings[:, None]) * cells).astype(np.int64) + 256
    keys = ((-rings.astype(np.int64) * 512 + places[:, 0]) * 512 + places[:, 1]) * 512 + places[:, 2]
    _, first, merged = np.unique(np.where(exact, -1 - np.arange(len(keys)), keys), True, True)
    counts = np.bincount(merged)
    highest = np.full(len(counts), -1.0)
    np.maximum.at(highest, merged, peaks)
    return np.column_stack([np.bincount(merged, axis) / counts for axis in points.T]), highest, exact[first], merged


def _packed(surface: _Surface, levels: Floats) -> dict[str, str]:
    """As little-endian arrays in base64. Values run from 1 to 65535 for the largest damage; 0 stands for none."""
    used, triangles = np.unique(surface.triangles, return_inverse=True)
    places = np.clip(surface.values / levels[-1], 0, 1) * _STEPS
    arrays = {
        "points": surface.points[used].astype("<f4"),
        "triangles": triangles.astype("<u4"),
        "values": np.nan_to_num(np.ceil(places) + 1).astype("<u2"),
        "edges": surface.edges,
    }
    return {name: base64.b64encode(array.tobytes()).decode() for name, array in arrays.items()}
