"""A tube on a plate in coarse solids, against its axisymmetric twin solved whole.

Run `python meshes/tube_study.py FOLDER [NAME ...]`. Finished solves in the folder are used again. The cases A to I take
the default options. A to H were fixed before any was solved, and I is the blind test of the small elements at a clamp.
The others show what a smaller job costs.
"""

import sys
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import tube_joint
from solves import percent, solved

import notchfe


@dataclass(frozen=True)
class TubeCase:
    """`sweep` is the angle of the model in degrees, and `pulls` are in mm."""

    kind: str
    sweep: float
    notch: str
    radius: float
    pulls: tuple[float, ...] = (0.2, -0.2)
    fused: bool = False
    options: dict = field(default_factory=dict)


CASES = {
    "A": TubeCase("C3D8", 15, "root", 0.3),
    "B": TubeCase("C3D20R", 15, "root", 0.3),
    "C": TubeCase("C3D8I", 30, "root", 1.0),
    "D": TubeCase("C3D10", 60, "root", 1.0),
    "E": TubeCase("C3D8", 90, "upper toe", 0.3, (0.4, -0.4), fused=True),
    "F": TubeCase("C3D10", 90, "toe", 1.0, (0.4, -0.4), fused=True),
    "G": TubeCase("C3D4", 45, "upper toe", 1.0, (0.4, -0.4), fused=True),
    "H": TubeCase("C3D8I", 360, "upper toe", 1.0, (0.4,), fused=True),
    "I": TubeCase("C3D8I", 30, "toe", 0.3, (0.6, -0.3), fused=True),
    "small": TubeCase("C3D8", 15, "root", 0.3, options={"size": 10}),
    "rough": TubeCase("C3D8", 15, "root", 0.3, options={"divisions": 5}),
}


def twin_life(folder, case, fineness=1):
    """`fineness` divides the sizes away from the notch, and the increments."""
    mesh = tube_joint.twin(case.notch, case.radius, 20, case.fused, fineness)
    frd, _ = solved(folder, tube_joint.deck(mesh, case.pulls, increments=4 * fineness))
    return notchfe.assess_notch(frd.with_suffix(".dat"), set="NOTCH", length_unit="mm")


def swept(folder, case):
    """The solved sub-model of one case."""
    mesher = tube_joint.tetrahedra if case.kind in ("C3D4", "C3D10") else tube_joint.bricks
    deck = folder / "tube.inp"
    folder.mkdir(parents=True, exist_ok=True)
    deck.write_text(tube_joint.deck(mesher(case.kind, case.sweep, fused=case.fused), case.pulls, case.sweep))
    (r, y), angle = tube_joint.TIPS[case.notch], np.radians(min(case.sweep / 2, 40))
    root = r * np.cos(angle), y, r * np.sin(angle)
    return notchfe.build_submodel(deck, root=root, radius=case.radius, output=folder, solve=True, **case.options)


def main(folder, names):
    for name in names or CASES:
        first, due = (twin_life(folder, CASES[name], fineness).excursions for fineness in (1, 2))
        print(f"{name}: twin {due.range.round(4)}, of which plastic {due.plastic.round(4)}")
        print(f"  its first mesh differs by {percent(first.range / due.range)}", flush=True)
        built = swept(folder / name, CASES[name])
        print(f"  errors {percent(built.notch.excursions.range / due.range)} with {built.size_of_job()}")
        print(f"  along the weld {percent(built.along.range / due.range.max())}")
        print(f"  warnings {[each.code for each in built.warnings]}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
