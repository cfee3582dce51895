"""From a shell deck and the weld on the drawing to the same job with a solid, notched joint in it."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from notchfe.methods.submodel import checks
from notchfe.methods.submodel.curved.path import WeldPath
from notchfe.methods.submodel.editing.model import GlobalDeck
from notchfe.methods.submodel.editing.steps import edit_steps
from notchfe.methods.submodel.embedding.embed import EmbeddedJob, set_names
from notchfe.methods.submodel.geometry.elements import CUT_SET, NOTCH_SET
from notchfe.methods.submodel.options import BuildOptions
from notchfe.methods.submodel.shells.arms import arms_of, attached_arms, named_arm, path_of
from notchfe.methods.submodel.shells.cards import JointCards
from notchfe.methods.submodel.shells.drawing import WeldSizes, draw
from notchfe.methods.submodel.shells.joint import BuiltJoint
from notchfe.methods.submodel.shells.lines import ShellEdges, WeldLine, find_lines
from notchfe.methods.submodel.shells.loads import find_shell_uses
from notchfe.methods.submodel.shells.plates import Plates
from notchfe.methods.submodel.shells.region import FARTHER, ShellRegion, ShellSite, choose_region
from notchfe.methods.submodel.shells.section import RoundedSection, round_section
from notchfe.methods.submodel.shells.sweep import SolidJoint, sweep
from notchfe.methods.submodel.source import Source, point_of, written
from notchfe.model.deck import Deck
from notchfe.model.labels import Labels
from notchfe.numerics.arrays import Floats, Ints
from notchfe.numerics.vectors import norm
from notchfe.runtime.errors import InputError
from notchfe.runtime.notes import Notes

_POOR_SHELLS = {"S3": "locks in bending", "S3R": "locks in bending", "S4R": "has one point through its thickness"}
"""What CalculiX makes of these shells."""


@dataclass(frozen=True, eq=False)
class ShellJob:
    """The edited job, and the joint in it."""

    job: EmbeddedJob
    joint: BuiltJoint
    path: WeldPath


def is_for_shells(source: Source, options: BuildOptions) -> bool:
    """A model with both shells and solids gets a joint in its shells if the weld is described."""
    weld = options.leg, options.root_face, options.sides, options.welded_from, options.attached, options.bevel
    metals = options.haz, options.weld_strength, options.haz_strength
    usual = BuildOptions.haz, BuildOptions.weld_strength, BuildOptions.haz_strength
    return source.shell or any(each is not None for each in weld) or metals != usual


def embed_joint(
    deck: GlobalDeck,
    facts: Deck,
    options: BuildOptions,
    root: Floats,
    solver: str,
    mm: float,
    target: Path,
    notes: Notes,
) -> ShellJob:
    """Edit `deck` for the file `target`. The picture of the section is among the files."""
    from notchfe.methods.submodel.shells.picture import section_png

    _check_options(deck, options)
    site = _site(deck, options, root, mm, notes)
    instance = deck.mesh.elements.instance(int(site.plates.elements[site.line.shells[0, 0]]))
    uses = find_shell_uses(deck, instance)
    region = choose_region(site, uses, options.size, options.length, options.layers)
    site.check_section(region.stretch)
    section = round_section(site.joint, options.radius, options.divisions)
    solid = sweep(section, site.path, region.stations, region.assessed, region.cavities)
    solid = replace(solid, mesh=replace(solid.mesh, element_sets=_notch_sets(section, solid)))
    _note_region(site, region, options, solver, notes)

    cards = JointCards(site, region, section, solid)
    cards.write(uses, solver, notes)
    used = {arm.material for arm in site.joint.arms}
    notes.add(*checks.elastic_notch([each for each in facts.materials if each.name.upper() in used]))
    kinematic = any(each.hardening in ("kinematic", "combined") for each in facts.materials)
    if nlgeom := solver == "calculix" and kinematic and not all(facts.step_nlgeom):
        notes.add(checks.nlgeom_forced())
    end_time = edit_steps(deck, solver, nlgeom, options.frames == "reversals", notes)

    numbering, mesh = cards.numbering, solid.mesh
    files = deck.text.files(target, set_names(deck, [CUT_SET, *mesh.element_sets], notes))
    depths = tuple(each.depth for each in region.cavities)
    picture = target.with_name("section.png")
    joint = BuiltJoint(section, depths, region.stations, region.assessed, picture, region.cut_short(site))
    files[joint.picture] = section_png(joint)
    labels = (Labels.of(each, 0, (instance,)) for each in (numbering.nodes, numbering.elements))
    mesh = replace(
        mesh, nodes=next(labels), elements=next(labels), node_sets={CUT_SET: np.flatnonzero(cards.cards.insert.cut)}
    )
    nodes = int((~numbering.gone["NSET"]).sum()) + len(mesh.nodes)
    elements = int((~numbering.gone["ELSET"]).sum()) + len(mesh.elements)
    size, ends = float(f"{max(depths):.3g}"), (float(region.stations[0]), float(region.stations[-1]))
    return ShellJob(EmbeddedJob(files, mesh, size, ends, nodes, elements, len(deck.steps), end_time), joint, site.path)


def _check_options(deck: GlobalDeck, options: BuildOptions) -> None:
    if options.order != 2 or any(c.keyword == "DYNAMIC" and "EXPLICIT" in c.parameters for c in deck.cards):
        raise InputError(
            "A joint in a shell model is built of quadratic elements, which ABAQUS/Explicit does not have. Leave out "
            "--order, and solve the job with *STATIC or with implicit *DYNAMIC."
        )
    if options.axis is not None or options.shape is not None:
        raise InputError("In a shell model the weld follows the line of its plates. Leave out --axis and --shape.")


def _line_at(plates: Plates, root: Floats, mm: float, path: Path) -> tuple[ShellEdges, WeldLine]:
    """A line between two equal plates counts only if no other one is near."""
    nearest = None
    for seams in (False, True):
        edges = ShellEdges.of(plates, seams)
        if lines := find_lines(plates, edges):
            line = min(lines, key=lambda each: each.nearest(root)[0])
            away, place = line.nearest(root)
            edge = min(int(place), len(line.rows) - 1)
            slack = 0.1 * norm(line.points[2 * edge + 2] - line.points[2 * edge])
            if away <= max(2 * np.nan_to_num(line.thicknesses).max(), slack, 1 / mm):
                return edges, line.from_edge(edge - len(line.rows) // 2) if line.closed else line
            nearest = nearest or f"The nearest is the {line.kind} joint at {written(line.points[round(2 * place)])}."
    cure = "Plates must share their nodes, and two equal plates in line each need a *SHELL SECTION of their own."
    raise InputError(f"No plates of {path} meet at {written(root)}. {nearest or 'It has no such line.'} {cure}")


def _site(deck: GlobalDeck, options: BuildOptions, root: Floats, mm: float, notes: Notes) -> ShellSite:
    plates = Plates.of(deck)
    if not len(plates.elements):
        raise InputError(f"{deck.path} has no shells. Leave out the options that describe a weld, such as --leg.")
    edges, line = _line_at(plates, root, mm, deck.path)
    if line.kind == "other":
        raise InputError(
            f"At {written(root)}, {len(line.thicknesses)} plates meet in a way that is no corner, T, cruciform or butt "
            "joint. Model this joint in solid elements, with its weld."
        )
    if options.leg is None and options.root_face is None:
        raise InputError(
            f"This is a {line.kind} joint of shells, which do not show the weld. Give --leg MM for a fillet weld, "
            "--root-face MM for a groove weld (0 is full penetration), or both."
        )
    edge = min(int(line.nearest(root)[1]), len(line.rows) - 1)
    inward, middle = edges.inward[line.rows[edge]], line.points[2 * edge + 1]
    named = None if options.attached is None else named_arm(deck, plates, line, edge, inward, options.attached, notes)
    attached, why = attached_arms(line, inward, named)
    if why:
        point = middle + 4 * line.thicknesses[attached[0]] * inward[attached[0]]
        notes.infer("Attached plate", f"the one at {written(point.round(9))}", f"{why}; --attached names another")
    path = path_of(edges, line, attached, root, bool((plates.nodes[line.shells, 4] >= 0).all()), mm)
    arms, columns = arms_of(plates, edges, line, path, attached, np.array([edge]))

    both = options.sides == "both" if options.sides else line.kind != "corner" and options.welded_from is None
    if options.sides is None and options.welded_from is None:
        usual = "both" if both else "a groove from outside, a fillet inside"
        notes.infer("Sides", usual, f"usual for a {line.kind} joint; --sides changes it")
    if options.welded_from is not None:
        if both or line.kind == "corner":
            raise InputError("--welded-from is for a T, cruciform or butt joint with --sides one. Leave it out.")
        side = point_of("--welded-from", options.welded_from, (3,))
    else:
        row = line.rows[edge, attached[0]]
        side = middle + 4 * line.thicknesses[attached[0]] * edges.normal[row]
        if not both and line.kind != "corner":
            notes.infer(
                "Welded side", f"towards {written(side.round(9))}", "the shells' normal; --welded-from changes it"
            )
    bevel = options.bevel or (30.0 if line.kind == "butt" else 45.0)
    strengths = options.haz, options.weld_strength, options.haz_strength
    face = None if options.root_face is None else float(options.root_face)
    weld = WeldSizes(float(options.leg or 0), face, both, float(bevel), *map(float, strengths))
    joint = draw(line.kind, arms, weld, path.local(side[None])[0, :2], options.radius)
    return ShellSite(deck, plates, edges, line, path, joint, columns)


def _notch_sets(section: RoundedSection, solid: SolidJoint) -> dict[str, Ints]:
    members = solid.mesh.element_sets[NOTCH_SET]
    centres, notches = solid.centres[members], section.mesh.notches
    which = np.argmin([norm(centres[:, None] - each.arc).min(axis=1) for each in notches], axis=0)
    sets = {f"{NOTCH_SET}_{n + 1}": members[which == n] for n in range(len(notches)) if len(notches) > 1}
    return {NOTCH_SET: members, **sets}


def _note_region(site: ShellSite, region: ShellRegion, options: BuildOptions, solver: str, notes: Notes) -> None:
    stations, depth = region.stations, max(each.depth for each in region.cavities)
    if options.size is None:
        notes.infer("Size", f"{depth:.3g} mm", "up to five thicknesses beyond the weld, ending on the edges of shells")
    if options.length is None:
        why = f"as much of the weld as fits, up to {FARTHER[0]:g} thicknesses each way"
        notes.infer("Length", f"{np.ptp(stations):.4g} mm", why)
    first, last = stations[:-1][region.assessed][0], stations[1:][region.assessed][-1]
    if not first - 1e-6 <= 0 <= last + 1e-6 and not region.assessed.all():
        notes.warn(
            "weld-end-not-assessed",
            f"The weld at --root is not assessed, since it lies where the solid joint is clamped or joined to the "
            f"shells. The assessed part starts {min(abs(first), abs(last)):.3g} mm away. For the end of a weld, model "
            "the joint in solid elements.",
        )
    kinds = {block.element_type for block in site.deck.mesh.blocks} & _POOR_SHELLS.keys()
    for kind in sorted(kinds) if solver == "calculix" else ():
        message = f"In CalculiX, {kind} {_POOR_SHELLS[kind]}, so the plates may bend the joint wrongly."
        notes.warn("poor-shells", f"{message} Use S8R, S6 or S4.")
