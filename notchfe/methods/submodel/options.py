"""The options of `notchfe submodel build` and `check`, and of their functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated

from notchfe.methods.shared import options as shared
from notchfe.readers.options import ReadOptions
from notchfe.runtime.options import Option
from notchfe.runtime.paths import PathLike
from notchfe.runtime.threads import MAX_JOBS

if TYPE_CHECKING:
    from notchfe import Result

Vector = str | Sequence[float]


@dataclass(frozen=True, eq=False)
class BuildOptions(shared.ReportOutputs, ReadOptions):
    """Round a root slit or a sharp toe of the model GLOBAL, and mesh it at R/20. The notched mesh takes the place of
    the elements around it, and the rest of the job stays as it is.

    With no --root, list the welds of the whole model, ranked by cyclic plastic strain."""

    source: Annotated[
        Result | PathLike, shared.Unrecorded("The global deck, or a result with its deck beside it.", "GLOBAL")
    ]
    _: KW_ONLY
    root: Annotated[
        Vector | None,
        Option("The slit tip or toe, or a point on the line where shells meet.", "X,Y[,Z]", otherwise="list them"),
    ] = None
    worst: Annotated[
        int | None,
        Option(
            "Build the N most strained places instead of one --root. With --solve, rank their lives.", "N", minimum=1
        ),
    ] = None
    radius: Annotated[
        float, Option("The notch radius. It is in mm, whatever the model's unit.", "MM", minimum=0.05)
    ] = 0.3
    drive: Annotated[
        str,
        Option(
            "Solve the whole job again with the notch embedded in it, or solve only the region, driven by the global "
            "displacements. That is quicker, but it reads low.",
            choices=("embedded", "displacements"),
        ),
    ] = "embedded"
    all_notches: Annotated[bool, Option("Round every root and toe in the region, and rank them.")] = False
    size: Annotated[
        float | None,
        Option(
            "How far the region reaches from the root each way, in mm.",
            "MM",
            above=0,
            otherwise="from the thickness of the plates",
        ),
    ] = None
    output: Annotated[
        PathLike | None,
        Option("The folder for submodel.inp and its results.", "DIR", short="-o", otherwise="GLOBAL-submodel"),
    ] = None
    axis: Annotated[
        Vector | None, Option("The direction of a solid's weld; or x, y or z.", "X,Y,Z", otherwise="from the mesh")
    ] = None
    length: Annotated[
        float | None,
        Option("The region's length along a solid's weld, in mm.", "MM", above=0, otherwise="twice the size"),
    ] = None
    layers: Annotated[
        int | None,
        Option(
            "The number of elements along a solid's weld.", "N", minimum=1, maximum=500, otherwise="from the length"
        ),
    ] = None
    shape: Annotated[
        str | None,
        Option(
            "The shape of the notch.", choices=("keyhole", "fillet"), otherwise="keyhole at a root, fillet at a toe"
        ),
    ] = None
    divisions: Annotated[int, Option("The elements at the notch have the size R/N.", "N", minimum=2, maximum=100)] = 20
    order: Annotated[int, Option("1 for linear elements, 2 for quadratic ones.", "1|2", minimum=1, maximum=2)] = 2
    frames: Annotated[
        str, Option("Keep all frames of the global job, or only its load reversals.", choices=("all", "reversals"))
    ] = "all"
    solver: Annotated[
        str | None,
        Option(
            "The solver that will run the deck.", choices=("calculix", "abaqus"), otherwise="that of the global model"
        ),
    ] = None
    solve: Annotated[
        bool,
        Option(
            "Run CalculiX, check the result and assess the notch. A job that is already solved is not solved again."
        ),
    ] = False
    ccx: Annotated[str | None, Option("The CalculiX program.", "PATH", otherwise="ccx on the PATH")] = None
    jobs: Annotated[
        int | None,
        shared.Unrecorded(
            "The number of threads for CalculiX.",
            "N",
            minimum=1,
            maximum=MAX_JOBS,
            otherwise="OMP_NUM_THREADS, or one for each core",
        ),
    ] = None
    length_unit: shared.LengthUnitOption = None
    leg: Annotated[
        float | None,
        Option("For shells: the leg of the fillet weld, or the height of a butt weld's cap.", "MM", minimum=0),
    ] = None
    root_face: Annotated[
        float | None,
        Option(
            "For shells: the part of the thickness that is not fused. 0 is full penetration.",
            "MM",
            minimum=0,
            otherwise="all of it under a fillet weld",
        ),
    ] = None
    sides: Annotated[
        str | None,
        Option(
            "For shells: whether the plate is welded from one side or from both.",
            choices=("one", "both"),
            otherwise="one at a corner, and both elsewhere",
        ),
    ] = None
    welded_from: Annotated[
        Vector | None,
        Option("For shells: a point on the side that is welded.", "X,Y,Z", otherwise="the side of the shells' normal"),
    ] = None
    attached: Annotated[
        Vector | None,
        Option(
            "For shells: a point in the plate that ends at the weld, or an element set that holds that plate.",
            "X,Y,Z|SET",
            otherwise="the thinner plate",
        ),
    ] = None
    bevel: Annotated[
        float | None,
        Option(
            "For shells: the angle of the bevel, in degrees.",
            "DEGREES",
            minimum=5,
            maximum=70,
            otherwise="45, and 30 in a butt joint",
        ),
    ] = None
    haz: Annotated[float, Option("For shells: the width of the heat-affected zone.", "MM", minimum=0, maximum=10)] = 1.0
    weld_strength: Annotated[
        float,
        Option("For shells: the yield stress of the weld over that of the plate.", "RATIO", minimum=0.5, maximum=3),
    ] = 1.2
    haz_strength: Annotated[
        float, Option("For shells: the same for the heat-affected zone.", "RATIO", minimum=0.5, maximum=3)
    ] = 1.2


@dataclass(frozen=True, eq=False)
class CheckOptions(shared.ReportOutputs, ReadOptions):
    """Check the solved sub-model SUB against GLOBAL. An embedded job must be the whole global job, with its region
    joined up, and with little plastic strain in elements that lock. A sub-model that is driven by displacements must
    agree with the global result on the cut."""

    source: Annotated[
        Result | PathLike, shared.Unrecorded("The global result. For an embedded job, its deck is enough.", "GLOBAL")
    ]
    submodel: Annotated[Result | PathLike, shared.Unrecorded("The result of the sub-model.", "SUB")]
    _: KW_ONLY
    set: Annotated[
        str | None, Option("The node set of the cut in the sub-model.", "NAME", otherwise="found from the meshes")
    ] = None
