"""Joints in shells, held in plane strain, against the same joints solved whole in plane-strain elements.

Run `python meshes/shell_study.py FOLDER [NAME ...]`. The outlines of the references are written out here, and do not
come from the code that builds a joint. Each case was fixed before it was solved, but the coarse layers
were designed with W1 in view.
"""

import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from joints import YIELD, Joint, job
from shell_joints import steps, strip
from solves import percent, solved

import notchfe
from notchfe.methods.submodel.geometry.outline import Outline
from notchfe.methods.submodel.shells.section import zone_outline
from notchfe.methods.submodel.solver.deck import deck_text

WIDTH = 5.0


@dataclass(frozen=True)
class ShellCase:
    """The first plate lies along x and is clamped at its ends. The end of the second, along y, is moved along x."""

    kind: str
    shells: str
    base: float
    stem: float
    leg: float
    face: float
    radius: float
    path: tuple[float, ...]
    offset: float = 0.0
    """Of the first plate, in thicknesses."""
    width: float = WIDTH
    """A wide strip is notched only in its middle, and has coarse layers from there to its sides."""

    @property
    def length(self):
        return 12 * max(self.base, self.stem)


CASES = {
    "T1": ShellCase("T", "S8R", 12, 10, 6, 10, 0.3, (5, -5)),
    "T2": ShellCase("T", "S4", 16, 16, 5, 0, 1.0, (6, -6)),
    "T3": ShellCase("T", "S6", 9, 12, 4, 6, 1.0, (4, -4), offset=0.5),
    "C1": ShellCase("corner", "S8R", 12, 12, 0, 4, 0.3, (12, -12)),
    "C2": ShellCase("corner", "S4", 16, 16, 0, 8, 1.0, (10, -10)),
    "C3": ShellCase("corner", "S6", 4.5, 4.5, 0, 1.5, 0.3, (5, -5), offset=0.5),
    "W1": ShellCase("corner", "S8R", 16, 16, 0, 8, 1.0, (10, -10), width=1200),
    "W2": ShellCase("T", "S8R", 16, 16, 5, 0, 1.0, (6, -6), width=1200),
}


def shell_deck(case):
    """Its elements are one thickness long, or half that if they are linear, and up to 50 mm wide."""
    arms = [(90, case.length, case.stem), (0, case.length, case.base, -case.offset)]
    arms += [(180, case.length, case.base, case.offset)] * (case.kind == "T")
    rows = int(np.ceil(case.width / 50))
    model = strip(arms, case.shells, case.width, rows, case.length / (24 if case.shells == "S4" else 12))
    clamps = "".join(f"END{n}, 1, 6\n" for n in range(2, len(arms) + 1))
    loads = steps(f"*BOUNDARY\nEND1, 1, 1, {each}" for each in case.path)
    return model.text(f"*BOUNDARY\nSIDES, 3, 5\n{clamps}{loads}", YIELD)


def whole_joint(case):
    """The normal of the first plate is -y, so a positive offset lowers it."""
    a, h, w = case.length, case.stem / 2, case.leg
    top = case.base * (0.5 - case.offset)
    bottom, depth = top - case.base, (case.stem - case.face) / (2 if case.kind == "T" else 1)
    if case.kind == "T":
        right = np.array([(a, bottom), (a, top), (h + w, top), (h, top + w), (h, a)])
        loops = [np.vstack([right, right[::-1] * [-1, 1]])]
        loops += [np.array([(-case.face / 2, top), (case.face / 2, top)])] * bool(case.face)
        bead = np.array([(h - depth, top), (h + w, top), (h, top + w), (h, top + depth)][: 3 + (depth > w)])
        beads = [bead, bead * [-1, 1]]
        notches = [((s * x, y), "fillet") for s in (1, -1) for x, y in right[2:4]]
        notches += [((s * case.face / 2, top), "keyhole") for s in (1, -1) if case.face]
    else:
        tip = (depth - h, top)
        loops = [np.array([(-h, bottom), (a, bottom), (a, top), tip, (h, top), (h, a), (-h, a)], dtype=float)]
        beads, notches = [np.array([(-h, top), tip, (-h, top + depth)])], [(tip, "keyhole")]
    zones = [zone_outline(each, 1.0)[:-1] for each in beads]
    return Joint(
        "Whole joint",
        Outline(tuple(loops), tuple(np.vstack([z, z[:1]]) for z in zones if case.face)),
        {f"W{n}": [each] for n, each in enumerate(zones)},
        notches,
        fixed=lambda points: np.isclose(np.abs(points[:, 0]), a),
        gripped=lambda points: np.isclose(points[:, 1], a),
        grip_axes=(0,),
    )


def whole_life(folder, case, divisions=20, fineness=1):
    """`fineness` divides the sizes away from the notches, and the increments."""
    sizes = {"largest": min(case.base, case.stem) / 4 / fineness, "grading": 0.4 / fineness}
    made = job(whole_joint(case), case.path, radius=case.radius, divisions=divisions, increments=6 * fineness, **sizes)
    return notchfe.assess_notch(solved(folder, deck_text(made, "calculix"))[0].with_suffix(".dat"))


def shell_life(folder, case, divisions=20):
    """What `notchfe submodel build --solve` gives."""
    deck = Path(folder, "shells.inp")
    deck.parent.mkdir(parents=True, exist_ok=True)
    deck.write_text(shell_deck(case), encoding="ascii")
    weld = {"leg": case.leg, "root_face": case.face, "radius": case.radius, "divisions": divisions}
    return notchfe.build_submodel(
        deck, root=(0, 0, case.width / 2), attached=(0, 30, 0), output=deck.parent, solve=True, **weld
    )


def shortened(case, excursions):
    return replace(case, path=case.path[:excursions])


def main(folder, names):
    for name in names or CASES:
        first, due = (whole_life(folder, CASES[name], fineness=each).excursions.range for each in (1, 2))
        built = shell_life(Path(folder, name), CASES[name])
        print(f"{name}: reference {due.round(4)}, and its first mesh differs by {percent(first / due)}")
        print(f"  errors {percent(built.notch.excursions.range / due)} with {built.size_of_job()}")
        print(f"  along the weld {percent(built.along.range / due.max())}")
        print(f"  warnings {[each.code for each in built.warnings]}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
