"""A curved weld in a solid model: straighten it, put the notch in as for a straight weld, and bend that back."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from notchfe.methods.submodel.curved.bending import bend_back
from notchfe.methods.submodel.curved.path import WeldPath
from notchfe.methods.submodel.curved.section import fit_section, outline_at
from notchfe.methods.submodel.curved.straightened import straighten
from notchfe.methods.submodel.editing.carry import check_outlines
from notchfe.methods.submodel.editing.model import GlobalDeck
from notchfe.methods.submodel.editing.transforms import plain_transforms
from notchfe.methods.submodel.editing.uses import Uses, find_uses
from notchfe.methods.submodel.embedding.embed import EmbeddedJob, choose_notches, plain_theory, write_job
from notchfe.methods.submodel.embedding.insert import Insert
from notchfe.methods.submodel.embedding.sizing import plate_thickness
from notchfe.methods.submodel.embedding.skin import Skin, skin_of
from notchfe.methods.submodel.embedding.solid import LENGTHS, SIZES, box_levels, carve, check_clear, solid_insert
from notchfe.methods.submodel.geometry.corners import find_corners, nearest_corner
from notchfe.methods.submodel.geometry.sections import Axes, outline_of, tolerance_of
from notchfe.methods.submodel.interpolation import locate
from notchfe.methods.submodel.ranking.creases import Crease, find_creases
from notchfe.methods.submodel.recipe import Recipe
from notchfe.methods.submodel.region import SNAP, Weld
from notchfe.methods.submodel.source import Source
from notchfe.numerics.arrays import Floats
from notchfe.numerics.vectors import norm, unit
from notchfe.runtime.errors import InputError
from notchfe.runtime.notes import Notes

_STRAIGHT = 0.02
"""mm by which a weld may leave a line and still be built straight."""
_WEDGE = np.radians([0.5, 45.5])
"""A model of one element along the weld is a sector if the angle between its two ends is in this range."""
_MOST_LAYERS = 20
"""The whole of a weld is notched if it needs no more."""
_SHIELDED = 2.0
"""In sizes: how near to the root the end of a notch draws a warning."""
_NOTICED = 0.01
"""The change of section, in thicknesses of the plates, from which there is a warning."""


@dataclass(frozen=True, eq=False)
class CurvedWeld:
    """Build it with `find_curved_weld`."""

    path: WeldPath
    """Through the tip of the root or toe."""
    crease: Crease
    weld: Weld
    """The plane section through the root."""


def find_curved_weld(source: Source, root: Floats, axis: Floats | None, length: float) -> CurvedWeld | None:
    """None where no weld passes `root`, or where it is straight for `length` mm."""
    mm, near = source.mm, []
    for crease in find_creases(source):
        away, edges = crease.distances(root), norm(crease.edges[:, 1] - crease.edges[:, 0])
        if (away - edges / 4).min() * mm <= SNAP and (axis is None or abs(crease.axis_at(root, 0) @ unit(axis)) > 0.85):
            path = WeldPath.through(
                _course(source, crease), root, Axes.along(root, crease.axis_at(root, 0), mm).rows[0], mm
            )
            # The user may give a point of the true curve, or one of a facet.
            off_curve = float(norm(path.axes_at(float(np.clip(0, *path.span))).origin - root))
            near.append((min(float(away.min()), off_curve) * mm, crease, path))
    if not near:
        return None
    distance, crease, path = min(near, key=lambda each: each[0])
    wedge = len(crease.edges) == 1 and norm(path.rows[0, 2] - path.rows[-1, 2]) > _WEDGE[0]
    if distance > SNAP or (crease.bow(root, length / 2 / mm) * mm <= _STRAIGHT and not wedge):
        return None
    instance = _instance(source, crease)

    # Facets hide the true section, so the tip is looked for in the straightened mesh.
    station = _station(path)
    around = straighten(source.mesh, path, 2 * SNAP, (station - 1, station + 1), instance)
    corners = find_corners(outline_at(around, station, 0.02)) if len(around.elements) else []
    if not corners or norm((corner := nearest_corner(corners, np.zeros(2))).tip) > SNAP:
        raise InputError(
            f"At {source.written(root)} the weld is curved too tightly for the elements around it. Use smaller "
            "elements there, or put --root on a straighter part of the weld."
        )
    wide = straighten(source.mesh, path, 40.0, (station - 1, station + 1), instance)
    corner = nearest_corner(find_corners(outline_at(wide, station, 0.02)), corner.tip)
    path = path.moved(corner.tip, corner.direction if corner.kind == "root" else corner.face)
    notes, axes = Notes(), path.axes_at(0.0)
    if norm(axes.origin - root) * mm > 0.01:
        notes.infer("Root", source.written(axes.origin), f"the {corner.kind} nearest to --root")
    shape = "a ring" if path.closed else "a curve"
    notes.infer("Weld", f"{shape} of {np.ptp(path.span):.4g} mm", "the edge of the mesh at the root")
    cut = outline_of(source.surface, path.axes_at(station))
    weld = Weld(axes, cut, corner, path.span, tolerance_of(source.surface, mm), tuple(notes.inferred))
    return CurvedWeld(path, crease, weld)


def _course(source: Source, crease: Crease) -> Floats:
    """Points of the true curve. A single facet does not show it, but the two ends of a wedge do."""
    chords = crease.edges[:, 1] - crease.edges[:, 0]
    if len(chords) > 2:
        return crease.points
    if (norm(np.cross(crease.middles - crease.edges[:, 0], unit(chords))) > 1e-3 * norm(chords)).any():
        return crease.line
    if len(chords) == 2:
        return crease.points
    surface, along = source.surface, unit(chords[0])
    around = (surface.normals[(surface.corners == node).any(axis=1)] for node in crease.nodes[0])
    first, last = (each[(sign * each @ along).argmax()] for each, sign in zip(around, (-1, 1), strict=True))
    turn = float(np.arccos(np.clip(-first @ last, -1, 1)))
    if not _WEDGE[0] < turn < _WEDGE[1] or norm(unit(last - first) - along) > 0.02 * turn:
        return crease.line
    middle = crease.edges[0].mean(axis=0) - unit(first + last) * norm(chords[0]) / 2 * np.tan(turn / 4)
    return np.array([crease.edges[0, 0], middle, crease.edges[0, 1]])


def embed_curved(
    source: Source,
    deck: GlobalDeck,
    curved: CurvedWeld,
    recipe: Recipe,
    size: float,
    given: bool,
    length: float | None,
    target: Path,
    notes: Notes,
) -> EmbeddedJob:
    """As `embed`. It takes the whole weld, or the most that can be built. What the user gave is kept, or refused."""
    free = skin_of(deck.mesh)
    uses = find_uses(deck, _instance(source, curved.crease), free)
    # A sector needs *TRANSFORM for its planes of symmetry. The new nodes get the axes with the set.
    carried = {card.line.place(card.line.start) for card, _, _ in plain_transforms(deck)}
    uses.obstacles = [each for each in uses.obstacles if each.place not in carried]
    errors: list[InputError] = []
    for reach, ends in _trials(curved, recipe, size, given, length):
        found = Notes()
        try:
            insert, ends = _insert(source, deck, free, uses, curved, recipe, reach, ends, given or bool(length), found)
        except InputError as refused:
            errors.append(refused)
            continue
        if reach < size:
            notes.infer("Size", f"reduced to {reach:.3g} mm", "a larger region could not be built")
        if length is None:
            why = f"more cannot be built: {errors[0]}".rstrip(".") if errors else "the part of the weld at the root"
            whole = np.ptp(ends) > 0.999 * np.ptp(curved.path.span)
            notes.infer("Length", f"{np.ptp(ends):.4g} mm", "the whole weld; --length takes less" if whole else why)
        notes.take(found)
        _check_length(curved.path, ends, reach, notes)
        if reach < 0.9 * (thickness := plate_thickness(curved.weld.outline)):
            message = (
                f"The region reaches {reach:.3g} mm, which is less than the plate thickness of {thickness:.3g} mm."
            )
            notes.warn("small-region", f"{message} The range may be too low. Make --size larger if you can.")
        job = write_job(source, deck, uses, free, insert, recipe, target, notes)
        return replace(job, size=float(f"{reach:.3g}"), ends=ends)
    raise errors[-1]


def _check_length(path: WeldPath, ends: tuple[float, float], size: float, notes: Notes) -> None:
    """Where the notch ends inside the weld, the sharp and coarse weld beyond holds it shut."""
    inside = [abs(end) for end, own in zip(ends, path.span, strict=True) if abs(end - own) > 0.01 * size]
    if min(inside, default=np.inf) < _SHIELDED * size:
        message = f"The notch ends {min(inside):.3g} mm from the root, and the coarse weld beyond holds it shut."
        cure = f"It should run on for {_SHIELDED * size:.3g} mm each way, or to the end of the weld."
        notes.warn("short-notch", f"{message} The range may be too low. {cure}")


def _trials(
    curved: CurvedWeld, recipe: Recipe, size: float, given: bool, length: float | None
) -> list[tuple[float, tuple[float, float]]]:
    """The sizes and the stretches to try. A long stretch matters more than a wide region."""
    span, trials = curved.path.span, []
    sizes = [size] if given else [size * share for share in SIZES]
    whole = len(curved.path.stations(span, size * recipe.order / 2, None)) <= _MOST_LAYERS * 2 / recipe.order + 1
    for group in ([length],) if length else ([np.inf] * whole + [LENGTHS[0] * size], [x * size for x in LENGTHS[1:]]):
        for reach in sizes:
            for each in group:
                # The two ends of a stretch must not come so near that they cut into the same elements.
                closes = each >= (0.8 if curved.path.closed else 1) * np.ptp(span)
                trials.append((reach, span if closes else curved.weld.ends(each, length is not None)))
    return list(dict.fromkeys(trials))


def _insert(
    source: Source,
    deck: GlobalDeck,
    free: Skin,
    uses: Uses,
    curved: CurvedWeld,
    recipe: Recipe,
    size: float,
    ends: tuple[float, float],
    given: bool,
    notes: Notes,
) -> tuple[Insert, tuple[float, float]]:
    """The new mesh for one size and stretch, and the stretch as it was built."""
    path, mesh, edges = curved.path, deck.mesh, curved.crease.edges
    ring, step, instance = path.is_ring(ends), size * recipe.order / 2, _instance(source, curved.crease)
    margin = float(norm(edges[:, 1] - edges[:, 0]).max()) * path.mm
    stations = None
    if ring:  # It is built with an overlap, so that its join is like any other place.
        once, period = path.stations(ends, step, recipe.layers), float(np.ptp(ends))
        once = _on_nodes(once, curved, recipe, closed=True)
        row = np.concatenate([once[:-1] - period, once, once[1:] + period])
        first = max(int(np.searchsorted(row, ends[0] - max(3 * margin, 2 * size))) - 2, 0)
        last = int(np.searchsorted(row, ends[1] + max(3 * margin, 2 * size))) + 2
        stations = row[first:last]
    asked = ends if stations is None else (float(stations[0]), float(stations[-1]))
    room = 0.3 * float(np.ptp(asked)) * (not ring) + 3 * margin
    straight = straighten(mesh, path, 2 * size, (asked[0] - room, asked[1] + room), instance)
    thickness, station = plate_thickness(curved.weld.outline), _station(path)
    straight, region, change = fit_section(straight, free, path, station, size, asked, thickness, ring)
    if change > _NOTICED * thickness:
        notes.warn(
            "section-changes",
            f"The section of the weld changes by up to {change:.2g} mm within the region. The notched mesh has the "
            "section at the root everywhere, so the range is less sure away from the root.",
        )
    if stations is None:
        # A narrow sector needs no more layers than it has elements.
        narrow = region.ends == path.span and np.ptp(path.span) < step and len(edges) < 3 and not path.closed
        layers = recipe.layers or (len(edges) if narrow else None)
        stations = _on_nodes(path.stations(region.ends, step, layers), curved, recipe, closed=False)
    region = replace(region, ends=(float(stations[0]), float(stations[-1])))

    ahead = np.append(region.corner.tip + 0.02 * region.corner.direction, station)
    seed = int(locate(straight.mesh, ahead[None], reach=0.05).elements[0])
    own, box = straight.uses(uses), np.column_stack([region.window, region.ends])
    core = carve(straight.mesh, seed, box_levels(region.axes, box, 5 * region.tolerance))
    removed = np.unique(straight.elements[core.removed])
    check_clear(mesh, curved.weld.axes, removed, uses.obstacles, given)
    plain_theory(deck, removed)
    if not ring and len(removed) < len(core.removed):
        raise InputError("The two ends of the region lie in the same elements. Leave out --length, or shorten it.")

    weld = replace(curved.weld, axes=path.axes_at(station), outline=region.outline, corner=region.corner)
    others = [each for each in find_corners(region.outline) if norm(each.tip - region.corner.tip) > 0.1]
    notches = choose_notches(source, weld, others, thickness, recipe, size, notes)
    real = straight.skins(free)[0]
    sections = deck.sections[straight.elements]
    insert = solid_insert(straight.mesh, real, sections, own, region, core, notches, recipe, stations)
    check_outlines(own, real, insert, recipe.radius)
    return bend_back(mesh, uses, straight, insert, path, curved.crease, ring), ends if ring else region.ends


def _on_nodes(stations: Floats, curved: CurvedWeld, recipe: Recipe, closed: bool) -> Floats:
    """Each station at a node of the weld, if one is near. A layer that ends inside a facet is tied too stiffly."""
    if recipe.layers:
        return stations
    nodes, period = curved.path.local(curved.crease.points)[:, 2], float(np.ptp(curved.path.span))
    nodes = np.concatenate([nodes - period, nodes, nodes + period]) if curved.path.closed else nodes
    nearest = nodes[np.abs(stations[:, None] - nodes).argmin(axis=1)]
    layers = np.pad(np.diff(stations), 1, mode="edge")
    moved = np.where(np.abs(nearest - stations) <= 0.3 * (layers[1:] + layers[:-1]), nearest, stations)
    moved[[0, -1]] = (moved[0], moved[0] + period) if closed else stations[[0, -1]]
    inner = np.unique(moved[1:-1])
    clear = (inner > moved[0] + 0.3 * layers[0]) & (inner < moved[-1] - 0.3 * layers[-1])
    inner = inner[clear & (np.diff(inner, prepend=-np.inf) > 0.3 * layers.min())]
    return np.concatenate([moved[:1], inner, moved[-1:]])


def _station(path: WeldPath) -> float:
    """Where the section is taken. One at the very end would miss the weld."""
    inset = min(0.2, 0.01 * float(np.ptp(path.span)))
    return float(np.clip(0, path.span[0] + inset, path.span[1] - inset))


def _instance(source: Source, crease: Crease) -> str:
    return source.mesh.elements.instance(int(source.mesh.elements_at(crease.nodes[0])[0]))
