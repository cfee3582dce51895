"""`build_submodel`: write a sub-model, and solve it if asked."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from notchfe.assessors.park import CURVES
from notchfe.methods.notch.answer import NotchAssessment
from notchfe.methods.notch.assess import assess_notch
from notchfe.methods.notch.life import NotchLife
from notchfe.methods.shared.outputs import deliver
from notchfe.methods.submodel import checks
from notchfe.methods.submodel.answer import SubmodelBuild, SubmodelCandidates
from notchfe.methods.submodel.check import check_submodel
from notchfe.methods.submodel.check_answer import LOCKING_LIMIT
from notchfe.methods.submodel.curved.path import WeldPath
from notchfe.methods.submodel.embedding.sizing import plastic_flow, reach_of
from notchfe.methods.submodel.geometry.elements import NOTCH_SET
from notchfe.methods.submodel.geometry.sections import Axes
from notchfe.methods.submodel.options import BuildOptions, Vector
from notchfe.methods.submodel.plan import JobPlan, plan_job
from notchfe.methods.submodel.ranking.along import AlongWeld
from notchfe.methods.submodel.ranking.listing import list_welds
from notchfe.methods.submodel.ranking.worst import WorstWelds, build_worst
from notchfe.methods.submodel.solver import calculix
from notchfe.methods.submodel.solver.finished import fingerprint, recalled, remember, solve_once, write_files
from notchfe.methods.submodel.source import Source, body_of, point_of
from notchfe.model.result import Result
from notchfe.numerics.arrays import Floats
from notchfe.numerics.vectors import norm
from notchfe.readers.options import ReadOptions
from notchfe.readers.registry import as_result
from notchfe.runtime import progress
from notchfe.runtime.errors import InputError, Notice
from notchfe.runtime.keywords import takes
from notchfe.runtime.notes import Notes
from notchfe.runtime.output import check_target
from notchfe.runtime.paths import PathLike

JOB = "submodel"


@takes(BuildOptions)
def build_submodel(options: BuildOptions) -> SubmodelBuild | SubmodelCandidates | WorstWelds:
    """Round a root or toe of a global model, mesh it at R/20, and write the deck `output`/submodel.inp.

    Returns
    -------
    SubmodelBuild, SubmodelCandidates or WorstWelds
        The deck and its mesh, with the check and the life if it was solved. With no `root`, the places that could be
        one, with the most strained first. With `worst`, the sub-models of those places, with the most damage first.

    References
    ----------
    Park, doctoral thesis, Nagoya University, 2014, section 4.2.

    Examples
    --------
    >>> import notchfe
    >>> notchfe.build_submodel("meshes/solved/corner_coarse.frd.gz").candidates[0].kind
    'root'
    """
    _check_options(options)
    result = as_result(options.source, options)
    model = Source.of(result, options.length_unit)
    folder = Path(options.output or f"{result.path.name.removesuffix('.gz').rsplit('.', 1)[0]}-{JOB}")
    if options.root is not None or options.worst or options.solve:
        _check_job(model, options, folder)
    if options.root is not None:
        return deliver(_built(model, replace(options, output=folder)), options)
    listing = list_welds(model, options, folder)
    if options.worst is None:
        return deliver(listing, options if listing.candidates else replace(options, csv=None))
    return deliver(build_worst(listing, options, folder, partial(_built, model)), options)


def _check_job(model: Source, options: BuildOptions, folder: Path) -> None:
    result = model.result
    if not model.solid and (options.axis is not None or options.length or options.layers):
        raise InputError(f"{result.path} is a plane model. --axis, --length and --layers are for solid ones.")
    if model.shell and options.worst and options.leg is None and options.root_face is None:
        raise InputError(f"{result.path} is a shell model. Describe its welds with --leg, --root-face or both.")
    outputs = [each for each in (options.report, options.csv) if each is not None]
    _check_targets(folder / f"{JOB}.inp", outputs, result)
    if options.solve:
        calculix.find_calculix(options.ccx)


def _built(model: Source, options: BuildOptions) -> SubmodelBuild:
    """The sub-model at `options.root`, in the folder `options.output`."""
    root, result = options.root, model.result
    assert root is not None and options.output is not None
    deck = Path(options.output) / f"{JOB}.inp"
    _check_targets(deck, [], result)
    notes = Notes([*result.inferred, *model.inferred], list(result.warnings))
    point = point_of("--root", root, (3,) if model.solid else (2, 3))
    axis = None if options.axis is None else _axis(options.axis)
    plan = plan_job(model, options, point, axis, deck, notes)
    # The larger job takes the place of the first, so the record keeps what the first one showed.
    first, grown = fingerprint(deck, plan.files), recalled(deck, "grown")
    if options.solve and options.size is None and isinstance(grown, dict) and grown.get("files") == first:
        size = grown["size"]
    else:
        answer = _written(model, options, plan, deck, notes)
        if options.size is not None or not (size := _size_free_of_locking(answer, model)):
            return answer
        progress.announce(f"Elements that lock have yielded outside the region. It now grows to {size:g} mm.")
        remember(deck, "grown", {"files": first, "size": size})
    notes = Notes([*result.inferred, *model.inferred], list(result.warnings))
    notes.infer("Size", f"{size:g} mm", f"with {plan.size:g} mm, elements that lock yielded outside the region")
    return _written(model, options, plan_job(model, options, point, axis, deck, notes, size), deck, notes)


def _size_free_of_locking(answer: SubmodelBuild, model: Source) -> float | None:
    """The size that a solved plane job shows to be needed. A solid would take too long to solve again unasked."""
    if model.solid or answer.check is None or not answer.check.locking_share > LOCKING_LIMIT:
        return None
    part = as_result(answer.deck.with_suffix(".frd"), ReadOptions())
    flow = plastic_flow(part)
    assert flow is not None
    size = 1.1 * model.mm * reach_of(flow, norm((body_of(part).centroids() - answer.root)[:, :2]))
    return float(f"{size:.3g}") if size > 1.2 * answer.size_mm else None


def _written(model: Source, options: BuildOptions, plan: JobPlan, deck: Path, notes: Notes) -> SubmodelBuild:
    """Write the files of the job, and solve it if that is asked for."""
    result = model.result
    stale = [] if options.solve else _stale_results(deck, plan.files)
    write_files(plan.files, result.files)

    if model.solid and plan.drive == "embedded" and (plan.recipe.shape == "keyhole" or options.all_notches):
        notes.add(*checks.coarse_solid_root(result.deck))
    materials = result.deck.materials if result.deck else ()
    answer = SubmodelBuild(
        files=result.files,
        options=options.recorded() | result.options,
        inferred=tuple(notes.inferred),
        warnings=(*notes.warnings, *stale, *_no_curve(options.radius)),
        deck=deck,
        solver=plan.recipe.solver,
        mesh=plan.mesh,
        root=plan.axes.origin,
        axis=plan.axes.rows[2] if model.solid else None,
        shape=plan.recipe.shape,
        length_unit=model.length_unit,
        radius_mm=options.radius,
        size_mm=plan.size,
        length_mm=plan.length if model.solid else None,
        steps=plan.steps,
        drive=plan.drive,
        job_nodes=plan.nodes,
        job_elements=plan.elements,
        joint=plan.joint,
        user_material=any(each.user_constants is not None for each in materials),
    )
    if options.solve:
        size = f"The job has {answer.size_of_job()}."
        answer = _solved(answer, model, solve_once(deck, plan.files, plan.end_time, options.ccx, options.jobs, size))
    if answer.notch and model.solid:
        answer = _with_range_along(answer, answer.notch.worst, plan.path or plan.axes)
    if plan.joint:
        notices = plan.joint.check_length(answer.along.range if answer.along else None)
        answer = replace(answer, warnings=(*answer.warnings, *notices))
    return answer


def _with_range_along(answer: SubmodelBuild, life: NotchLife, axes: Axes | WeldPath) -> SubmodelBuild:
    if (along := AlongWeld.of(life, axes)) is None:
        return answer
    mesh = answer.mesh
    stations = axes.local(mesh.coordinates)[:, 2]
    notices = along.check_ends(stations[mesh.nodes_of(mesh.element_sets[NOTCH_SET])], stations)
    return replace(answer, along=along, warnings=(*answer.warnings, *notices))


def _check_targets(deck: Path, outputs: list[PathLike], result: Result) -> None:
    """Before the work, since a solve may take hours."""
    if deck.parent.is_file():
        raise InputError(f"{deck.parent} is a file. Give -o the name of a folder.")
    job = [check_target(deck.with_suffix(each), result.files).resolve() for each in (".inp", *calculix.RESULT_SUFFIXES)]
    for each in outputs:
        if check_target(each, result.files).resolve() in job:
            raise InputError(f"{each} is a file of the sub-model's own job. Choose another name.")


def _solved(answer: SubmodelBuild, model: Source, frd: Path) -> SubmodelBuild:
    check, notch = check_submodel(model.result, frd), None
    if answer.radius_mm in CURVES:
        notch = _assessed(answer, frd.with_suffix(".dat"))
        said = {notice.code for notice in notch.warnings}
        answer = replace(answer, warnings=tuple(notice for notice in answer.warnings if notice.code not in said))
    parts = [each for each in (answer, check, notch) if each is not None]
    return replace(
        answer,
        check=check,
        notch=notch,
        files=tuple(dict.fromkeys(file for each in parts for file in each.files)),
        inferred=tuple(dict.fromkeys(note for each in parts for note in each.inferred)),
        warnings=tuple(dict.fromkeys(notice for each in parts for notice in each.warnings)),
    )


def _assessed(answer: SubmodelBuild, dat: Path) -> NotchAssessment:
    """Each notch by itself, and the worst first."""
    result, names = (
        as_result(dat, ReadOptions()),
        [name for name in answer.mesh.element_sets if name.startswith(f"{NOTCH_SET}_")],
    )
    lives = [assess_notch(result, set=name, length_unit=answer.length_unit) for name in names or [NOTCH_SET]]
    lives.sort(key=lambda life: -life.damage)
    return replace(lives[0], notches=tuple(life.worst for life in lives))


def _check_options(options: BuildOptions) -> None:
    for flag, value in (("--size", options.size), ("--length", options.length)):
        if value is not None and value <= options.radius:
            raise InputError(
                f"A notch of radius {options.radius:g} mm does not fit in {flag} {value:g}, which is in mm, whatever "
                "the model's unit."
            )
    if options.solve and options.solver == "abaqus":
        raise InputError("--solve runs CalculiX. For ABAQUS leave it out, and run the deck yourself.")
    if options.all_notches and options.drive != "embedded":
        raise InputError("--all-notches needs --drive embedded. Otherwise give each notch a sub-model of its own.")
    if options.csv is not None and options.root is not None and not options.solve:
        raise InputError("Without --solve there is no table for --csv.")
    if options.worst is not None and options.root is not None:
        raise InputError("--worst chooses the places itself. Leave out either it or --root.")


def _axis(given: Vector) -> Floats:
    named = dict(zip("xyz", np.eye(3), strict=True))
    axis: Floats = (
        named[given.lower()] if isinstance(given, str) and given.lower() in named else point_of("--axis", given, (3,))
    )
    if not axis.any():
        raise InputError("--axis must be a direction, such as 0,0,1 or z.")
    return axis


def _stale_results(deck: Path, files: dict[Path, bytes]) -> list[Notice]:
    """Results of another deck of the same name would be read as this one's."""
    old = [path.name for suffix in (".frd", ".dat", ".fil", ".odb") if (path := deck.with_suffix(suffix)).exists()]
    if not old or all(path.is_file() and path.read_bytes() == content for path, content in files.items()):
        return []
    return [
        Notice("stale-results", f"{', '.join(old)} in {deck.parent} belong to an earlier deck. Solve this one first.")
    ]


def _no_curve(radius: float) -> list[Notice]:
    message = f"Park's curves are for R = 0.3 and 1.0 mm. To assess {radius:g} mm, give notchfe notch your own --curve."
    return [] if radius in CURVES else [Notice("radius-without-curve", message)]
