"""The lines at which the surface of a model folds inwards. The facets of a curved face are no such lines."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from notchfe.extractors.notches.facets import Facets
from notchfe.methods.submodel.embedding.skin import Skin, skin_of
from notchfe.methods.submodel.geometry.corners import LEAST_TURN
from notchfe.methods.submodel.source import Source
from notchfe.model.shape_functions import shape_functions
from notchfe.numerics.arrays import Bools, Floats, Ints
from notchfe.numerics.vectors import dot, norm, unit

COARSEST_FACET = 47.0
"""Degrees. A hole of eight elements is still round."""
_COARSEST_PATH = 62.0
"""Degrees between the edges of one weld. Three elements may take it round the end of a stiffener."""
_LONE_FACET = 35.0
"""Degrees. A smaller turn needs no other beside it to be a facet, if the model ends there, as a sector does."""


@dataclass(frozen=True, eq=False)
class Crease:
    """A run of re-entrant edges on a solid, in order."""

    edges: Floats
    """(edges, 2, 3): their ends."""
    nodes: Ints
    """(edges, 2)."""
    middles: Floats
    """(edges, 3): the middle of each edge, which is off its chord if the edge is curved."""

    @property
    def points(self) -> Floats:
        """The corner nodes in order. A ring has its first at the end too."""
        return np.vstack([self.edges[:, 0], self.edges[-1, 1:]])

    @property
    def line(self) -> Floats:
        """The same with the middles between them."""
        return np.insert(self.points, np.arange(1, len(self.edges) + 1), self.middles, axis=0)

    def distances(self, point: Floats) -> Floats:
        """From `point` to each edge, with its bulge."""
        start, along = self.edges[:, 0], self.edges[:, 1] - self.edges[:, 0]
        share = np.clip(dot(point - start, along) / dot(along, along), 0, 1)[:, None]
        return norm(start + share * along + 4 * share * (1 - share) * (self.middles - self.edges.mean(axis=1)) - point)

    def axis_at(self, point: Floats, reach: float) -> Floats:
        """The direction of the edges within `reach` of the nearest, with its largest component positive."""
        ends = self._near(point, reach)
        axis: Floats = np.linalg.svd(ends - ends.mean(axis=0), full_matrices=False)[2][0]
        axis = unit(np.where(np.abs(axis) < 1e-7, 0.0, axis))
        return axis * float(np.sign(axis[np.abs(axis).argmax()])) + 0.0

    def bow(self, point: Floats, reach: float) -> float:
        """How far those edges leave a straight line."""
        ends = self._near(point, reach)
        return float(norm(np.cross(ends - ends.mean(axis=0), self.axis_at(point, reach))).max())

    def _near(self, point: Floats, reach: float) -> Floats:
        away = self.distances(point)
        near = away <= away.min() + reach
        return np.vstack([self.edges[near].reshape(-1, 3), self.middles[near]])


def find_creases(source: Source) -> list[Crease]:
    """The runs of edges at which the surface of a solid folds inwards."""
    points = source.surface.points
    nodes, middles = find_folds(source)
    places = np.where(middles[:, None] < 0, points[nodes].mean(axis=1), points[middles])
    return [Crease(points[ends], ends, places[rows]) for rows, ends in _runs(points, nodes)]


def find_folds(source: Source) -> tuple[Ints, Ints]:
    """The two ends and the middle node (or -1) of each re-entrant edge. In a plane mesh both ends are one node."""
    surface, skin = source.surface, skin_of(source.mesh)
    corners, width = surface.corners, surface.corners.shape[1]
    following = corners if surface.plane else np.roll(corners, -1, axis=1)
    sides = np.sort(np.stack([corners, following], axis=-1).reshape(-1, 2), axis=1)
    keys = np.where((sides[:, 0] < sides[:, 1]) | surface.plane, sides @ [len(surface.points), 1], -1)
    order = np.argsort(keys, kind="stable")
    twin = np.flatnonzero((np.diff(keys[order]) == 0) & (keys[order[1:]] >= 0))
    pairs = np.column_stack([order[twin], order[twin + 1]])
    faces, nodes = pairs // width, sides[pairs[:, 0]]
    normals, centres = surface.normals[faces], surface.centres[faces]
    bend = _between(normals[:, 0], normals[:, 1])
    concave = (bend > 178) | (dot(normals[:, 0] - normals[:, 1], centres[:, 1] - centres[:, 0]) > 0)
    sharp = np.bincount(nodes[bend > COARSEST_FACET].ravel(), minlength=len(surface.points)) > 0
    rows = np.flatnonzero(concave & (bend > 1))
    faces, nodes, bend, sides_of = faces[rows], nodes[rows], bend[rows], pairs[rows, 0] % width

    kept, gentle = bend >= LEAST_TURN, np.flatnonzero(bend < COARSEST_FACET)
    kept[gentle] &= ~_is_facet(surface, faces[gentle], nodes[gentle], bend[gentle])
    kept[kept] = _true_bend(skin, faces[kept], nodes[kept]) >= LEAST_TURN - 1e-6
    if not surface.plane:  # A weld does not end on a smooth face. Stray edges of a mesh of triangles do.
        for _ in range(2):
            alone = (np.bincount(nodes[kept].ravel(), minlength=len(sharp)) == 1) & ~sharp
            triangles = (skin.nodes[faces, 3] < 0).all(axis=1)
            kept &= ~(alone[nodes].any(axis=1) & triangles & (bend < COARSEST_FACET))
    midsides = surface.boundary.midsides
    middles = np.full(len(nodes), -1) if surface.plane else midsides[faces[:, 0], sides_of]
    if not surface.plane:  # The last side of a triangle starts at its repeated corner.
        middles = np.where((sides_of == 3) & (middles < 0), midsides[faces[:, 0], 2], middles)
    return nodes[kept], middles[kept]


def _between(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.degrees(np.arccos(np.clip(dot(first, second), -1, 1))))


def _true_bend(skin: Skin, faces: Ints, nodes: Ints) -> Floats:
    """Between the faces themselves at the middle of their edge. Quadratic faces on a curve have hardly any."""
    normals, flat, ends = skin.normals[faces.ravel()], faces.ravel(), np.repeat(nodes, 2, axis=0)
    for shape in {"line3", "tri6", "quad8"} & set(skin.shapes[flat].tolist()):
        rows, functions = np.flatnonzero(skin.shapes[flat] == shape), shape_functions(shape)
        own = skin.nodes[flat[rows], : len(functions.nodes)]
        on_edge = (own[:, :, None] == ends[rows, None]).any(axis=2)
        slopes = functions.gradients(on_edge @ functions.nodes / on_edge.sum(axis=1)[:, None]) @ skin.points[own]
        found = unit(np.cross(slopes[:, 0], [0, 0, 1] if shape == "line3" else slopes[:, 1]))
        found *= np.sign(dot(found, normals[rows]))[:, None]
        normals[rows] = np.where(norm(found)[:, None] > 0.5, found, normals[rows])
    return _between(normals[0::2], normals[1::2])


def _is_facet(surface: Facets, faces: Ints, nodes: Ints, bend: Floats) -> Bools:
    """Whether the surface goes on turning in the same way beyond the faces of an edge.

    A curve takes three such edges in a row, since the two toes of a weld may have just one element between them.
    """
    from scipy.sparse import csr_array

    count, width = surface.corners.shape
    size, flat, ends = len(surface.points), faces.ravel(), np.repeat(nodes, 2, axis=0)
    holds = csr_array(
        (np.ones(count * width), (surface.corners.ravel(), np.repeat(np.arange(count), width))), (size, count)
    )
    side, column = np.nonzero((surface.corners[flat][:, :, None] != ends[:, None]).all(axis=2))
    far = csr_array((np.ones(len(side)), (side, surface.corners[flat[side], column])), (len(flat), size))
    along = unit(surface.points[ends[:, 1]] - surface.points[ends[:, 0]])
    away = surface.centres[flat] - surface.points[ends[:, 0]]
    away = unit(away - dot(away, along)[:, None] * along)

    side, other = (far @ holds).nonzero()
    normals = surface.normals[other]
    turn = np.degrees(np.arctan2(-dot(normals, away[side]), dot(normals, surface.normals[flat[side]])))
    smooth = _between(normals, surface.normals[flat[side]]) < COARSEST_FACET
    onward, stops = np.zeros(len(flat)), np.zeros(len(flat), dtype=bool)
    np.maximum.at(onward, side[smooth], turn[smooth])
    stops[side[(turn < -60) & (np.abs(dot(normals, along[side])) < 0.5)]] = True  # The model ends there.
    shares, ending = onward.reshape(-1, 2) / bend[:, None], stops.reshape(-1, 2)
    at_end = ((shares > 0.6) | ending) & ending[:, ::-1] & (bend < _LONE_FACET)[:, None]
    inner = (shares > 0.3).all(axis=1) | at_end.any(axis=1)
    touches = (far @ (np.bincount(nodes[inner].ravel(), minlength=size) > 0) > 0).reshape(-1, 2)
    return np.asarray(inner | (touches & (shares > 0.6)).any(axis=1))


def _runs(points: Floats, nodes: Ints) -> list[tuple[Ints, Ints]]:
    """The edges of each run in order, and their ends. A run stops at a turn that the next edges do not repeat."""
    at_node = defaultdict(list)
    for edge, ends in enumerate(nodes.tolist()):
        for node in ends:
            at_node[node].append(edge)
    links: dict[tuple[int, int], tuple[int, float]] = {}
    for node, edges in at_node.items():
        headings = unit(points[nodes[edges].sum(axis=1) - node] - points[node])
        turns = _between(headings[:, None], -headings[None])
        for first, second in enumerate(turns.argmin(axis=1).tolist()):
            if turns[first, second] < _COARSEST_PATH and turns[second].argmin() == first:
                links[edges[first], node] = edges[second], float(turns[first, second])

    def beyond(edge: int, node: int) -> float:
        return links.get((edge, int(nodes[edge].sum()) - node), (0, 0.0))[1]

    def ends_after(edge: int, node: int) -> bool:
        return len(at_node[int(nodes[edge].sum()) - node]) == 1

    joined = {
        (edge, node): other
        for (edge, node), (other, turn) in links.items()
        if turn < max(LEAST_TURN, 2.5 * beyond(edge, node), 2.5 * beyond(other, node))
        or (turn < _LONE_FACET and ends_after(edge, node) and ends_after(other, node))
    }
    starts = [(edge, node) for edge, ends in enumerate(nodes.tolist()) for node in ends]
    runs, taken = [], set()
    for edge, node in sorted(starts, key=lambda start: start in joined):  # Open runs first, from one of their ends.
        rows, pairs = [], []
        while edge >= 0 and edge not in taken:
            taken.add(edge)
            rows.append(edge)
            pairs.append((node, node := int(nodes[edge].sum()) - node))
            edge = joined.get((edge, node), -1)
        if rows:
            runs.append((np.array(rows), np.array(pairs)))
    return runs
