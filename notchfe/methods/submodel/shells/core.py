"""The section of a joint swept along a straight line, in mm. Only the layers that are assessed get the notched mesh.

The others have the same section in coarse elements. They carry the weld far on at a small cost, and they keep the
small elements of the notch away from the shells, where CalculiX finds no equilibrium for them.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from notchfe.methods.submodel.geometry.elements import NOTCH_SET, element_type, to_mesh
from notchfe.methods.submodel.interpolation import locate
from notchfe.methods.submodel.shells.section import RoundedSection
from notchfe.model.labels import Labels
from notchfe.model.mesh import Block, Mesh
from notchfe.numerics.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Followers:
    """Nodes that follow a face of another element."""

    nodes: Ints
    leaders: Ints
    weights: Floats
    """(nodes, 8), like `leaders`."""

    @classmethod
    def together(cls, parts: "list[Followers]") -> "Followers":
        """All of them in one."""
        parts = [cls(np.zeros(0, np.int64), np.zeros((0, 8), np.int64), np.zeros((0, 8))), *parts]
        return cls(*(np.concatenate([getattr(each, name) for each in parts]) for name in vars(parts[0])))

    def renumbered(self, numbers: Ints) -> "Followers":
        """Without the nodes whose new number is -1."""
        kept = numbers[self.nodes] >= 0
        return Followers(numbers[self.nodes[kept]], numbers[self.leaders[kept]], self.weights[kept])


def mesh_of(points: Floats, tables: list[tuple[str, Ints]], notch: Ints) -> tuple[Mesh, Ints]:
    """A solid mesh with the set NOTCH, and the new position of each point. That of an unused one is -1."""
    used = np.unique(np.concatenate([table.ravel() for _, table in tables]))
    number = np.full(len(points), -1)
    number[used] = np.arange(len(used))
    blocks = tuple(Block(shape, number[table], element_type(shape, "solid"), "solid") for shape, table in tables)
    nodes, elements = (Labels.of(np.arange(1, n + 1)) for n in (len(used), sum(len(table) for _, table in tables)))
    return Mesh(points[used], nodes, blocks, elements, {}, {NOTCH_SET: notch}), number


def sweep_core(section: RoundedSection, stations: Floats, notched: Bools) -> tuple[Mesh, Followers]:
    """Layers between `stations` along z. Where a `notched` layer meets a coarse one, its nodes follow that face."""
    bounds = [0, *(1 + np.flatnonzero(np.diff(notched))), len(notched)]
    runs = [
        to_mesh(section.mesh if notched[first] else section.coarse, "solid", 2, stations[first : last + 1].tolist())
        for first, last in pairwise(bounds)
    ]
    starts = np.cumsum([0, *(len(each.nodes) for each in runs)])
    points, same, parts = np.vstack([each.coordinates for each in runs]), np.arange(starts[-1]), []
    for before, bound in enumerate(bounds[1:-1]):
        fine, coarse = (before + 1, before) if notched[bound] else (before, before + 1)
        nodes, leaders, weights = _on_coarse(section, runs[fine], runs[coarse], float(stations[bound]))
        nodes, leaders, single = nodes + starts[fine], leaders + starts[coarse], np.count_nonzero(weights, axis=1) == 1
        same[nodes[single]] = leaders[single, weights[single].argmax(axis=1)]
        parts.append(Followers(nodes[~single], leaders[~single], weights[~single]))

    tables: dict[str, list[tuple[Ints, Bools]]] = {}
    for offset, run in zip(starts, runs, strict=False):
        for start, block in run.numbered_blocks():
            on_notch = np.isin(start + np.arange(len(block.connectivity)), run.element_sets.get(NOTCH_SET, []))
            tables.setdefault(block.shape, []).append((same[offset + block.connectivity], on_notch))
    notch = np.flatnonzero(np.concatenate([marks for each in tables.values() for _, marks in each]))
    mesh, number = mesh_of(points, [(shape, np.vstack([t for t, _ in each])) for shape, each in tables.items()], notch)
    return mesh, Followers.together(parts).renumbered(number)


def _on_coarse(section: RoundedSection, fine: Mesh, coarse: Mesh, z: float) -> tuple[Ints, Ints, Floats]:
    """The nodes of `fine` at `z`, with the nodes of `coarse` under each, and their weights."""
    from scipy.spatial import KDTree

    inside, centres = np.zeros_like(fine.coordinates), fine.centroids()
    for start, block in fine.numbered_blocks():  # A node on a slit belongs to the side of its own elements.
        inside[block.connectivity] = centres[start : start + len(block.connectivity), None]
    nodes, theirs = (np.flatnonzero(np.abs(each.coordinates[:, 2] - z) < 1e-9) for each in (fine, coarse))
    face, flat = to_mesh(section.coarse, "plane-strain", 2), np.array([1.0, 1.0, 0.0])
    # The fillet that rounds a toe lies outside the coarse section.
    sites = locate(face, fine.coordinates[nodes] * flat, inside[nodes] * flat, section.mesh.notches[0].radius)
    assert sites.found.all()
    leaders = theirs[KDTree(coarse.coordinates[theirs] * flat).query(face.coordinates)[1]]
    return nodes, leaders[sites.nodes], np.where(np.abs(sites.weights) < 1e-9, 0, sites.weights)
