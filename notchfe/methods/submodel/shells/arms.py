"""The plates of a joint, as they are seen along its line."""

from dataclasses import replace

import numpy as np

from notchfe.methods.submodel.curved.path import WeldPath
from notchfe.methods.submodel.editing.model import GlobalDeck
from notchfe.methods.submodel.options import Vector
from notchfe.methods.submodel.shells.drawing import Arm
from notchfe.methods.submodel.shells.lines import ShellEdges, WeldLine
from notchfe.methods.submodel.shells.plates import Plates
from notchfe.methods.submodel.source import point_of, written
from notchfe.numerics.arrays import Floats, Ints
from notchfe.numerics.vectors import norm, unit
from notchfe.runtime.errors import InputError
from notchfe.runtime.notes import Notes

MOST_TWIST = 5.0
"""Degrees by which the angle between two plates may change along the region."""
LEAST_ANGLE = 40.0


def attached_arms(line: WeldLine, inward: Floats, named: int | None) -> tuple[list[int], str]:
    """The arms that end at the weld, and the reason if that had to be guessed. `named` is one of them."""
    facing, thicknesses = inward @ inward.T, np.array(line.thicknesses)
    if line.kind == "butt":
        return [1], ""
    if line.kind == "T":
        return [int(facing.min(axis=1).argmax())], ""
    first, why = int(thicknesses.argmin()) if named is None else named, ""
    if named is None:
        why = "it is the thinner plate" if np.ptp(thicknesses) > 1e-3 * thicknesses.min() else "it is first in the deck"
    return [first] if line.kind == "corner" else [first, int(facing[first].argmin())], why


def named_arm(
    deck: GlobalDeck, plates: Plates, line: WeldLine, edge: int, inward: Floats, given: Vector, notes: Notes
) -> int | None:
    """The arm that --attached means at an `edge` of the line: by a point in it, or by a set that holds its shells."""
    middle, elements = line.points[2 * edge + 1], plates.elements[line.shells[edge]]
    if isinstance(given, str) and "," not in given:
        scopes = (
            each for each in ("", deck.mesh.elements.instance(int(elements[0]))) if deck.is_set("ELSET", given, each)
        )
        if (scope := next(scopes, None)) is None:
            raise InputError(f"{deck.path} has no element set {given}. Give --attached a set of shells, or X,Y,Z.")
        if line.kind in ("T", "butt"):  # One set may serve all the joints of --worst, and these leave no choice.
            return None
        held = np.flatnonzero(np.isin(elements, deck.find("ELSET", given, scope)))
        if not len(held) or (inward[held] @ inward[held[0]])[1:].max(initial=-1) > -0.9:
            raise InputError(
                f"At {written(middle)}, the set {given} holds {len(held)} of the {len(elements)} plates, so it does "
                "not tell which one ends at the weld. Give --attached another set, or a point in that plate."
            )
        return int(held[0])
    toward = point_of("--attached", given, (3,)) - middle
    arm, along = int((inward @ toward).argmax()), unit(line.points[2 * edge + 2] - line.points[2 * edge])
    if line.kind == "T" and arm != attached_arms(line, inward, None)[0][0]:
        raise InputError("--attached lies in the plate that runs through this T-joint. Leave it out.")
    off_plate = abs(toward @ np.cross(along, inward[arm])) - line.thicknesses[arm]
    if line.kind in ("corner", "cruciform") and off_plate > 0.3 * inward[arm] @ toward:
        place = written((middle + 4 * line.thicknesses[arm] * inward[arm]).round(9))
        notes.warn(
            "attached-off-plate",
            f"--attached lies in no plate of this joint, so the one at {place} is taken to end at the weld. Check the "
            "picture of the section. For several joints, give --attached the name of an element set.",
        )
    return arm


def path_of(edges: ShellEdges, line: WeldLine, attached: list[int], root: Floats, curved: bool, mm: float) -> WeldPath:
    """Axes along the line, with x in the plate on which the weld stands. Only `curved` edges have true middles."""
    base = [arm for arm in range(line.rows.shape[1]) if arm not in attached] + attached * (line.kind == "butt")
    inward = edges.inward[line.rows]
    across = unit(inward[:, base[0]] - (inward[:, base[1]] if len(base) > 1 else 0))
    first, last = (across[-1:], across[:1]) if line.closed else (across[:1], across[-1:])
    guides = np.empty_like(line.points)
    guides[::2], guides[1::2] = unit(np.vstack([across, last]) + np.vstack([first, across])), across
    every = slice(None, None, 1 if curved else 2)
    return WeldPath.through(line.points[every], root, across[0], mm, guides[every])


def arms_of(
    plates: Plates, edges: ShellEdges, line: WeldLine, path: WeldPath, attached: list[int], stretch: Ints
) -> tuple[tuple[Arm, ...], Ints]:
    """The plates along the edges `stretch`, anticlockwise and in mm, and the arm of `line` that each one is."""
    frames = np.array([path.axes_at(z).rows[:2] for z in path.local(line.points[2 * stretch + 1])[:, 2]])
    rows, mm = line.rows[stretch], path.mm
    seen = unit(np.einsum("eac,exc->eax", edges.inward[rows], frames))
    directions = unit(seen.mean(axis=0))
    if (seen * directions).sum(axis=-1).min() < np.cos(np.radians(MOST_TWIST)):
        raise InputError(
            f"The angle between the plates changes by more than {MOST_TWIST:g}° along the region, so one section does "
            "not fit it. Use a shorter --length."
        )
    arms = []
    for index, direction in enumerate(directions):
        section, ends = plates.section(line.shells[stretch[0], index]), index in attached
        if np.isnan(section.thickness):
            raise InputError(
                f"{section.place}: a plate at the weld has no *SHELL SECTION with one material and one thickness. "
                "Give it one, at least near the weld."
            )
        if not ends or line.kind == "butt":
            direction = np.array([np.sign(direction[0]), 0.0])
        elif abs(direction[1]) < np.sin(np.radians(LEAST_ANGLE)):
            raise InputError(
                f"The plates meet at {np.degrees(np.arccos(direction[0])):.0f}°, and a joint can be built from "
                f"{LEAST_ANGLE:g}° to {180 - LEAST_ANGLE:g}°. Model this one in solid elements, with its weld."
            )
        arm = Arm(direction, section.thickness * mm, 0.0, section.material, ends)
        facing = np.sign(edges.normal[rows[0, index]] @ (arm.left @ frames[0]))
        arms.append(replace(arm, offset=float(facing * section.offset * mm)))
    base = [arm for arm in arms if not arm.attached]
    if (
        len(base) == 2
        and norm(base[0].at(0, 1) - base[1].at(0, -1)) + norm(base[0].at(0, -1) - base[1].at(0, 1)) > 0.01
    ):
        raise InputError(
            "The plate that runs through this joint changes its thickness or its offset at the weld. Move that change "
            "a few thicknesses away, or model the joint in solid elements."
        )
    order = np.argsort([np.arctan2(arm.direction[1], arm.direction[0]) % (2 * np.pi) for arm in arms])
    return tuple(arms[each] for each in order), order
