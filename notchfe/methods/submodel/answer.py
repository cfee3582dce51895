"""The answers of `notchfe submodel build`."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from notchfe.assessors import park
from notchfe.methods.notch.answer import NotchAssessment
from notchfe.methods.submodel.candidates import Candidate
from notchfe.methods.submodel.check_answer import SubmodelCheck, largest
from notchfe.methods.submodel.geometry.elements import NOTCH_SET
from notchfe.methods.submodel.ranking.along import AlongWeld
from notchfe.methods.submodel.shells.joint import BuiltJoint
from notchfe.methods.submodel.solver.materials import SOLVER_NAMES
from notchfe.methods.submodel.source import written
from notchfe.model.assessment import Assessment, records
from notchfe.model.mesh import Mesh
from notchfe.model.summary import Column, Equation, Sheet, Summary
from notchfe.numerics.arrays import Floats

__all__ = ["SubmodelBuild", "SubmodelCandidates", "SubmodelCheck"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SubmodelCandidates(Assessment):
    """The welds of a global model, the most strained first. This ranks them, and gives no life.

    Attributes
    ----------
    candidates : tuple of Candidate
        Each place with its `kind`, its `point` in the model's unit, and its `opening` in degrees.
        Its `severity` is the range of the one pull from rest that does the damage of the whole history.
    ranked_by : str
        The strain that gives the order. It is empty if the result holds nothing to rank by.
    dimension : int
        2 for a plane model, and 3 for one of solids or shells.
    model : Mesh
        The global mesh, in its `length_unit`.

    Examples
    --------
    >>> import notchfe
    >>> found = notchfe.build_submodel("meshes/solved/corner_coarse.frd.gz")
    >>> found.dimension, found.candidates[0].kind
    (2, 'root')
    """

    command = "submodel build"

    candidates: tuple[Candidate, ...]
    ranked_by: str
    dimension: int
    model: Mesh | None = None
    length_unit: str = "mm"

    @property
    def damage(self) -> float:
        """NaN, since a ranking gives no life."""
        return np.nan

    def root_of(self, candidate: Candidate) -> str:
        """Its point, as --root takes it."""
        return written(candidate.point[: self.dimension])

    def arguments_of(self, candidate: Candidate) -> str:
        """What to add to the command for its sub-model."""
        return f"--root={self.root_of(candidate)}{' --leg MM' * candidate.shell}"

    def values(self) -> dict[str, Any]:
        listed = [
            {
                name: getattr(each, name)
                for name in ("kind", "opening", "severity", "axis", "straight", "shell", "length")
            }
            | {"coordinates": each.point, "arguments": self.arguments_of(each)}
            for each in self.candidates
        ]
        return {"ranked_by": self.ranked_by or None, "candidates": listed}

    def summary(self) -> Summary:
        title, found = "Places for a notch", self.candidates
        if not found:
            cure = (
                "The faces of a root slit need nodes of their own, and plates of shells must share their nodes. A "
                "notch that is already round goes to notchfe notch."
            )
            return Summary(title, ("The model has no slit tip, re-entrant corner or line on which shells meet.", cure))
        columns = [Column("Rank" if self.ranked_by else "Number", np.arange(len(found)) + 1)]
        columns.append(Column("Kind", [each.kind for each in found]))
        columns.append(Column("--root", [self.root_of(each) for each in found]))
        if self.dimension == 3:
            axes = ["curved" if c.axis is None or not c.straight else written(c.axis.round(4)) for c in found]
            columns += [Column("--axis", axes), Column(f"Length ({self.length_unit})", [c.length for c in found])]
        if not all(each.shell for each in found):
            columns.append(Column("Opening (°)", [each.opening for each in found], ".0f"))
        first = f"{found[0].kind}{' joint' * found[0].shell} at {self.root_of(found[0])}"
        if self.ranked_by:
            columns.append(Column(f"Cyclic {self.ranked_by}", [each.severity for each in found]))
            lead = f"The largest cyclic {self.ranked_by} is at the {first}. This ranks the welds, and gives no life."
        else:
            lead = (
                "There is no strain to rank by, so the places are listed unranked. To rank them, name a result with "
                "stresses and strains, or name the deck and add --solve."
            )
        place = "that place" if self.ranked_by else f"the {first}"
        typed = f"For the life of {place}, add: {self.arguments_of(found[0])} --solve"
        several = ("For the lives of the three worst places, add --worst 3 instead of --root.",) * (len(found) > 2)
        why = "the range of the one pull from rest that would do the damage of all reversals, in the global mesh"
        facts = ((f"Cyclic {self.ranked_by}", why),) * bool(self.ranked_by)
        sheet = Sheet("candidates", "Welds of the model", tuple(columns), -np.arange(len(found)))
        return Summary(title, (lead, typed, *several), facts, (sheet,))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SubmodelBuild(Assessment):
    """A sub-model's deck and, if it was solved, its check and its life.

    Attributes
    ----------
    deck : Path
        The deck that was written.
    solver : str
        The solver that it is for: "calculix" or "abaqus".
    mesh : Mesh
        The notched mesh of the region.
    root : ndarray
        The point that was rounded.
    axis : ndarray or None
        The direction of the weld, in a solid model.
    shape : str
        The shape of the notch.
    length_unit : str
        The unit of `mesh` and `root`.
    radius_mm : float
        The radius of the notch, in mm.
    size_mm : float
        How far the region reaches each way from the root, in mm.
    length_mm : float or None
        The length of the region along the weld of a solid model, in mm.
    steps : int
        The number of steps in the deck.
    drive : str
        "embedded" or "displacements".
    job_nodes, job_elements : int
        The size of the job that is solved. An embedded job holds the rest of the global model too.
    user_material : bool
        Whether the job needs a subroutine for its material.
    joint : BuiltJoint or None
        In a shell model, the solid joint that was built, with the `picture` of its section.
    check : SubmodelCheck or None
        The comparison with the global model, once the sub-model is solved.
    notch : NotchAssessment or None
        The life of the notch, once the sub-model is solved. `damage` is its damage, or NaN.
    along : AlongWeld or None
        The `range` and the `damage` at each `distance_mm` along the worst notch, once a 3D sub-model is solved.

    References
    ----------
    Park, doctoral thesis, Nagoya University, 2014, for the radius and the element size.

    Examples
    --------
    >>> import notchfe
    >>> model = notchfe.read("meshes/solved/corner_coarse.frd.gz")
    >>> root = notchfe.build_submodel(model).candidates[0].point[:2]
    >>> built = notchfe.build_submodel(model, root=root, radius=1.0, size=5, output="root")
    >>> built.deck.name, built.notch
    ('submodel.inp', None)
    """

    command = "submodel build"
    references = (park.REFERENCE,)

    deck: Path
    solver: str
    mesh: Mesh
    root: Floats
    axis: Floats | None
    shape: str
    length_unit: str
    radius_mm: float
    size_mm: float
    length_mm: float | None
    steps: int
    drive: str = "displacements"
    job_nodes: int = 0
    job_elements: int = 0
    user_material: bool = False
    joint: BuiltJoint | None = None
    check: SubmodelCheck | None = None
    notch: NotchAssessment | None = None
    along: AlongWeld | None = None

    @property
    def damage(self) -> float:
        """That of the notch; NaN until the sub-model is solved."""
        return self.notch.damage if self.notch else np.nan

    def values(self) -> dict[str, Any]:
        built = {
            "deck": self.deck,
            "solver": self.solver,
            "root": self.root,
            "axis": self.axis,
            "shape": self.shape,
            "radius_mm": self.radius_mm,
            "size_mm": self.size_mm,
            "length_mm": self.length_mm,
            "nodes": len(self.mesh.nodes),
            "elements": len(self.mesh.elements),
            "steps": self.steps,
            "drive": self.drive,
            "job_nodes": self.job_nodes,
            "job_elements": self.job_elements,
            "joint": self.joint and self.joint.values(),
            "set": NOTCH_SET,
            "solved": self.check is not None,
            "check": self.check and self.check.values(),
            "along_weld": self.along and records(**vars(self.along)),
        }
        return (self.notch.values() if self.notch else {}) | built

    def parts(self) -> tuple[Assessment, ...]:
        return tuple(each for each in (self.notch, self.check) if each is not None)

    def equations(self) -> tuple[Equation, ...]:
        return self.notch.equations() if self.notch else ()

    def size_of_job(self) -> str:
        """What the solver has to do."""
        return f"{self.job_elements:,} elements, {self.job_nodes:,} nodes and {self.steps} step{'s' * (self.steps > 1)}"

    def summary(self) -> Summary:
        counts: Counter[str] = Counter()
        for block in self.mesh.blocks:
            counts[block.element_type] += len(block.connectivity)
        types = " and ".join(f"{count} {kind}" for kind, count in counts.items())
        along = f", {self.length_mm:.4g} mm along the weld" if self.length_mm else ""
        count = sum(name.startswith(f"{NOTCH_SET}_") for name in self.mesh.element_sets)
        notch = f"{count} notches" if count else f"a {self.shape}"
        embedded = self.drive == "embedded"
        facts: tuple[tuple[str, str], ...] = (
            ("Deck", f"{self.deck}, for {SOLVER_NAMES[self.solver]}"),
            ("Region", f"{self.size_mm:g} mm each way from {written(self.root[: self.mesh.dimension])}{along}"),
            ("Sub-model", f"{notch} of R = {self.radius_mm:g} mm; {types}"),
            (
                "Job",
                f"{'the global job with the notch in it' if embedded else 'the region alone'}; {self.size_of_job()}",
            ),
        )
        facts += self.joint.facts() if self.joint else ()
        low = () if embedded else (self._reads_low(),)
        sets = f"{NOTCH_SET}_1 (and so on, up to {NOTCH_SET}_{count})" if count else NOTCH_SET
        if self.check is None:
            run, suffix = ("ccx -i ", "dat") if self.solver == "calculix" else ("abaqus job=", "fil")
            user = " user=YOUR_SUBROUTINE" if self.user_material and self.solver == "abaqus" else ""
            commands = f"{run}{self.deck.stem}{user}, then notchfe notch {self.deck.stem}.{suffix} --set {sets}"
            return Summary("Sub-model", (f"Wrote {self.deck}.", f"In its folder, run {commands}", *low), facts)
        checked = self.check.summary()
        sheets = () if embedded and self.notch else checked.sheets
        if self.notch is None:
            return Summary("Sub-model", checked.verdict + low, facts, sheets)
        life = self.notch.summary()
        sheets += (self.along.sheet("along", "Range along the weld"),) if self.along else ()
        facts += (("Assessed as", f"notchfe notch {self.deck.with_suffix('.dat')} --set {sets}"),)
        verdict = life.verdict + checked.verdict if self.check.passed else checked.verdict + life.verdict
        return Summary(f"{life.title}, on a sub-model", verdict + low, facts + life.facts, life.sheets + sheets)

    def _reads_low(self) -> str:
        """In the study of the drive, the range was low by once to twice the loss of force on the cut."""
        loss = -largest(self.check.force_mismatch) if self.check else np.nan
        least, most = (loss, min(2 * loss, (1 + loss) / 2)) if loss > 0.025 else (0.05, 0.25)
        longer = [(1 - share) ** (-1 / park.CURVES[0.3].exponent) for share in (least, most)]
        return (
            f"A sub-model that is driven by displacements reads low: {'here' if loss > 0.025 else 'usually'} by about "
            f"{least:.0%} to {most:.0%} in strain range, so the life is {longer[0]:.1f} to {longer[1]:.1f} times too "
            "long. Use --drive embedded for a life that you can rely on."
        )
