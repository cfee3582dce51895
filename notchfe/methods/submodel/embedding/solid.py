"""The notched mesh of a straight weld in a solid model: a core that is swept along the weld, and what fills up to it.

The core is a box, whatever the global mesh. Global elements that it cuts through are replaced by tetrahedra in what is
left of them. Lengths are in mm, in the axes of the weld.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from notchfe.methods.submodel.editing.uses import Obstacle, Uses, covered
from notchfe.methods.submodel.embedding.cavity import TOO_NEAR, connected, incidence, refusal
from notchfe.methods.submodel.embedding.insert import Insert, join
from notchfe.methods.submodel.embedding.notches import Notches, round_all
from notchfe.methods.submodel.embedding.seam import tie_seam
from notchfe.methods.submodel.embedding.sizing import volumes
from notchfe.methods.submodel.embedding.skin import Skin, part_of, skin_of
from notchfe.methods.submodel.embedding.transition import Level, as_mesh, cut_out, tetrahedra, together
from notchfe.methods.submodel.geometry.elements import to_mesh
from notchfe.methods.submodel.geometry.meshing import mesh_section
from notchfe.methods.submodel.geometry.outline import opened, window_around
from notchfe.methods.submodel.geometry.sections import Axes, interfaces_of
from notchfe.methods.submodel.recipe import Recipe
from notchfe.methods.submodel.region import Region, Weld, region_within
from notchfe.methods.submodel.source import Source
from notchfe.model.mesh import Mesh
from notchfe.model.shapes import SHAPES
from notchfe.numerics.arrays import Bools, Floats, Ints
from notchfe.numerics.vectors import norm
from notchfe.runtime.errors import InputError

LENGTHS = (8.0, 4.0, 2.0, 1.0)
"""In sizes, the longest that fits first. The sharp, coarse weld beyond the ends is too stiff, and shields the notch."""
SIZES = (1.0, 0.7, 0.5, 0.3)
_GROWTH = 1.8
"""Of the layers, from the root along the weld."""
_AT_SUPPORT = 1 / 16
"""In thicknesses: the elements at the edge of a clamp. It is as singular as a toe, and coarse ones stiffen it."""


@dataclass(frozen=True, eq=False)
class Core:
    """The place of a core in a global mesh."""

    levels: Sequence[Level]
    """One for each face of the core, in the model's coordinates."""
    removed: Ints
    points: Floats
    cells: Ints
    """The tetrahedra that fill up the removed elements, on `points`."""


def carve(mesh: Mesh, seed: int, levels: Sequence[Level]) -> Core:
    """Take the core out of the body that holds the element `seed`."""
    corners, heights = incidence(mesh), np.array([level(mesh.coordinates) for level in levels])
    reached = np.all([corners @ (each < 0) > 0 for each in heights], axis=0)
    beyond = corners @ (heights > 0).any(axis=0) > 0
    reached = connected(mesh, corners, reached, seed)
    points, cells, parents, cut = cut_out(mesh.coordinates, *tetrahedra(mesh, np.flatnonzero(reached & beyond)), levels)
    return Core(levels, np.union1d(np.flatnonzero(reached & ~beyond), cut), points, cells[np.isin(parents, cut)])


def fill(
    mesh: Mesh, free: Skin, uses: Uses, core: Core, swept: Mesh, rounded: Bools, order: int, radius: float, snap: float
) -> Insert:
    """Join the mesh `swept` of a core to the global mesh. `rounded`, `radius` and `snap` are as for `join`."""
    new = together(swept, as_mesh(core.points, core.cells, order))
    if abs(volumes(new).sum() / volumes(part_of(mesh, core.removed)).sum() - 1) > 0.03 + _hollow(
        swept, rounded, radius
    ):
        raise InputError("The section of the weld changes within the region. Use a smaller --size or --length.")
    skin, patch = skin_of(new), skin_of(mesh, core.removed)
    cut = patch.take(~np.isin(patch.keys, free.keys))
    cut = replace(cut, normals=-cut.normals)
    heights = np.array([level(skin.centres) for level in core.levels])
    on_box, ours = heights.max(axis=0) == 0, skin.elements < len(swept.elements)
    against = np.zeros(len(skin), dtype=bool)
    for others in (skin.take(on_box & ~ours), cut):
        rows = np.flatnonzero(on_box & ours)
        against[rows] |= others.find(skin.centres[rows], -skin.normals[rows], radius, 0.99) >= 0
    seam = against | (on_box & ~ours)
    rounded = np.append(rounded, np.zeros(len(new.nodes) - len(rounded), dtype=bool))
    insert = join(mesh, free, core.removed, new, rounded, radius, snap, skin.keys[seam])

    supported = _supported(free, uses)
    held = np.isin(np.arange(len(new.nodes)), insert.faces.nodes[np.isin(insert.face_parents, free.keys[supported])])
    joined = ~np.isin(skin.keys, insert.faces.keys)
    walls = heights.argmax(axis=0)[against]
    tied = tie_seam(mesh, insert, skin.take(against), walls, skin.take(joined & ~ours), cut, held, radius)
    on_old = cut.find(skin.centres, -skin.normals, 10 * snap, 0.99) >= 0
    return replace(tied, cut=tied.cut | np.isin(np.arange(len(new.nodes)), skin.nodes[against & on_old]))


def _supported(free: Skin, uses: Uses) -> Bools:
    """Which faces are held. What holds all nodes of the model does not count."""
    count, supported = len(free.points), np.zeros(len(free), dtype=bool)
    for group in uses.nodes:
        supported |= covered(group.all(), count, free.nodes) & (len(group.all()) < count)
    return supported


def _support_edges(free: Skin, uses: Uses, region: Region) -> Floats:
    """The corners of the section at which a support along the weld ends."""
    from scipy.spatial import KDTree

    faces = free.take(_supported(free, uses) & (np.abs(free.normals @ region.axes.rows[2]) < 0.5))
    held, corners = region.axes.local(faces.places().reshape(-1, 3)), np.vstack(region.outline.loops)
    held = held[(held[:, 2] > region.ends[0] - 0.1) & (held[:, 2] < region.ends[1] + 0.1), :2]
    real = (np.abs(corners[:, None] - region.window) > 5 * region.tolerance).all(axis=(1, 2))  # The box cut the others.
    return np.asarray(corners[real & (KDTree(held).query(corners)[0] < 0.01 + 5 * region.tolerance)])


def _hollow(swept: Mesh, rounded: Bools, radius: float) -> float:
    """A bound on the share of the core that its notches take away."""
    faces = skin_of(swept)
    area = faces.areas()[covered(np.flatnonzero(rounded), len(rounded), faces.nodes)].sum()
    return float(area * radius / volumes(swept).sum())


def place_core(
    source: Source, seed: int, weld: Weld, size: float, given: bool, length: float | None, obstacles: list[Obstacle]
) -> tuple[Region, Core]:
    """The largest box of one section that holds no obstacle. What the user gave is kept, or refused."""
    error = None
    for reach in [size] if given else [size * share for share in SIZES]:
        for span in [length] if length else [reach * share for share in LENGTHS]:
            try:
                box = box_around(source.mesh, weld, reach, weld.ends(span, length is not None))
                region = region_within(source, weld, box[:, :2], (float(box[0, 2]), float(box[1, 2])))
                core = carve(source.mesh, seed, box_levels(weld.axes, box, 5 * weld.tolerance))
                check_clear(source.mesh, weld.axes, core.removed, obstacles, given or length is not None)
            except InputError as refused:
                error = refused
            else:
                return region, core
    assert error is not None
    raise error


def check_clear(mesh: Mesh, axes: Axes, removed: Ints, obstacles: list[Obstacle], given: bool) -> None:
    """Refuse `removed` elements that hold an obstacle."""
    inside = np.isin(np.arange(len(mesh.nodes)), mesh.nodes_of(removed))
    for obstacle in (each for each in obstacles if inside[each.nodes].any()):
        nodes = obstacle.nodes[inside[obstacle.nodes]]
        distances = norm(axes.local(mesh.coordinates[nodes]))
        cure = "Leave out --size and --length, and the region will keep clear of it if it can." if given else TOO_NEAR
        raise refusal(obstacle, mesh, int(nodes[distances.argmin()]), float(distances.min()), cure)


def box_levels(axes: Axes, box: Floats, tolerance: float) -> list[Level]:
    """The faces of a box between two corners. A point within `tolerance` of a face lies on it."""

    def level(axis: int, side: int, points: Floats) -> Floats:
        heights = (axes.local(points)[:, axis] - box[side, axis]) * (2 * side - 1)
        return np.where(np.abs(heights) < tolerance, 0.0, heights)

    return [partial(level, axis, side) for axis in range(3) for side in range(2)]


def box_around(mesh: Mesh, weld: Weld, size: float, ends: tuple[float, float]) -> Floats:
    """The lower and the upper corner. Each face goes between elements if it can, and else keeps clear of nodes."""
    outline = opened(weld.outline, 2.5 * weld.tolerance)
    box = np.column_stack([window_around(outline, size), ends])
    local, vertices = weld.axes.local(mesh.coordinates), np.concatenate(outline.loops)
    cells = [b.connectivity[:, : SHAPES[b.shape].corners] for b in mesh.blocks if SHAPES[b.shape].dimension == 3]
    low, high = (np.vstack([extreme(local[each], axis=1) for each in cells]) for extreme in (np.min, np.max))
    slack = 5 * weld.tolerance
    for axis, side in ((axis, side) for axis in (2, 0, 1) for side in (0, 1)):
        if axis == 2 and ends[side] == weld.span[side]:
            continue
        across, aim, outward = np.arange(3) != axis, box[side, axis], 2 * side - 1
        near = ((high > box[0] + slack) & (low < box[1] - slack))[:, across].all(axis=1)
        first, last, scale = low[near, axis], high[near, axis], size if axis < 2 else (ends[1] - ends[0]) / 2
        edges = vertices[np.abs(vertices).max(axis=1) < 2 * size, axis] if axis < 2 else np.array(weld.span)
        between = np.concatenate([np.unique(np.append(first, last).round(9)), edges + 0.04 * size * outward])
        between = between[np.abs((between - aim) * outward - 0.15 * scale) < 0.35 * scale]
        trials = np.append(between[np.argsort(np.abs(between - aim))], aim + scale * np.linspace(-0.05, 0.05, 41))
        fit = np.abs(trials[:, None] - edges).min(axis=1, initial=np.inf) > 0.03 * size
        fit &= (axis < 2) | ((trials > weld.span[0]) & (trials < weld.span[1]))
        crossed = np.array([((first < each - slack) & (last > each + slack)).any() for each in trials])
        if (fit & ~crossed).any() and ((first < aim + slack) & (last > aim - slack)).any():
            box[side, axis] = trials[(fit & ~crossed).argmax()]
        elif fit[-41:].any() and crossed[-41:].any():
            nodes = local[((local > box[0] - scale / 4) & (local < box[1] + scale / 4))[:, across].all(axis=1), axis]
            trials = trials[-41:][fit[-41:]]
            box[side, axis] = max(trials, key=lambda each: np.abs(nodes - each).min(initial=np.inf))
    return box


def stations_along(ends: tuple[float, float], size: float, layers: int | None) -> Floats:
    """Where the layers meet. Without a number of `layers` they are about half the size long, and grow from the root."""
    if layers:
        return np.linspace(*ends, layers + 1)
    scale = size / 2 / (_GROWTH - 1)
    first, last = np.sign(ends) * np.log1p(np.abs(ends) / scale) / np.log(_GROWTH)
    steps = np.linspace(first, last, max(round(last - first), 3) + 1)
    return np.concatenate([ends[:1], (np.sign(steps) * scale * (_GROWTH ** np.abs(steps) - 1))[1:-1], ends[1:]])


def solid_insert(
    mesh: Mesh,
    free: Skin,
    sections: Ints,
    uses: Uses,
    region: Region,
    core: Core,
    notches: Notches,
    recipe: Recipe,
    stations: Floats | None = None,
) -> Insert:
    """Sweep the notched section through the core. Its sets leave out the layers that the sharp weld holds shut."""
    axes, size = region.axes, float(np.ptp(region.window, axis=0).min()) / 2
    outline, rings = round_all(region.outline, notches, recipe)
    middle = replace(axes, origin=axes.model(np.array([0, 0, sum(region.ends) / 2])))
    interfaces = interfaces_of(part_of(mesh, core.removed), sections[core.removed], middle, region.tolerance)
    spots = [*notches.spots, *((x, y, _AT_SUPPORT * notches.scale) for x, y in _support_edges(free, uses, region))]
    section = mesh_section(replace(outline, interfaces=interfaces), rings, notches.largest, recipe.grading, spots)
    if stations is None:
        stations = stations_along(region.ends, size * recipe.order / 2, recipe.layers)
    local, rounded = notches.marked(to_mesh(section, "solid", recipe.order, stations.tolist(), recipe.reduced), rings)
    swept = replace(local, coordinates=axes.model(local.coordinates))
    snap = 7.5 * region.tolerance / axes.mm
    insert = fill(mesh, free, uses, core, swept, rounded, recipe.order, recipe.radius / axes.mm, snap)

    heights = local.coordinates[:, 2]
    shut = [end for end in region.ends if (insert.tied[: len(rounded)] & rounded & np.isclose(heights, end)).any()]
    away = np.abs(local.centroids()[:, 2:] - shut).min(axis=1, initial=np.inf)
    margin = min(np.ptp(region.ends) / 4, size, 0.999 * away.max())
    sets = {name: members[away[members] > margin] for name, members in local.element_sets.items()}
    return replace(insert, mesh=replace(insert.mesh, element_sets=sets))
