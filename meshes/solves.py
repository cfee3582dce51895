"""The solves behind the studies. A deck that has been solved in a folder before is not solved again."""

import hashlib
import os
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from drawn import REFERENCE, global_deck, reference_deck
from joints import PLATE, corner, job

import notchfe
from notchfe.methods.submodel.solver.calculix import solve
from notchfe.methods.submodel.solver.deck import deck_text


@dataclass(frozen=True)
class Solved:
    """An assessed notch, and the CPU time from its deck to its life."""

    life: notchfe.NotchAssessment
    seconds: float
    result: Path

    @property
    def ranges(self):
        return self.life.excursions.range

    def against(self, reference):
        """The relative error of each range."""
        if len(self.ranges) != len(reference.ranges):
            raise ValueError(f"There are {len(self.ranges)} excursions, and the reference has {len(reference.ranges)}.")
        return self.ranges / reference.ranges - 1


def cpu_seconds():
    """Of this process and of the solvers that it has run."""
    return sum(os.times()[:4])


def percent(ratios):
    """How far each is from 1."""
    return " ".join(f"{each - 1:+.1%}" for each in ratios)


def solved(folder, text):
    """The .frd of this deck, and the CPU seconds of its solve."""
    deck = Path(folder, hashlib.sha256(text.encode()).hexdigest()[:12], "job.inp")
    done = deck.with_name("seconds.txt")
    if not done.exists():
        deck.parent.mkdir(parents=True, exist_ok=True)
        deck.write_text(text, encoding="ascii")
        start = cpu_seconds()
        solve(deck, text.count("*END STEP"))
        done.write_text(f"{cpu_seconds() - start:.2f}")
    return deck.with_suffix(".frd"), float(done.read_text())


def whole(folder, text, radius):
    """A deck that has its notch, assessed by the element means of the set NOTCH."""
    frd, seconds = solved(folder, text)
    start = cpu_seconds()
    life = notchfe.assess_notch(frd.with_suffix(".dat"), set="NOTCH", radius=radius)
    return Solved(life, seconds + cpu_seconds() - start, frd.with_suffix(".dat"))


def whole_corner(folder, path, radius, face=8.0, level=REFERENCE, **options):
    """Park's corner joint with its keyhole. `options` are keywords of `job`."""
    options = level.sizes(PLATE) | {"increments": level.increments} | options
    return whole(folder, deck_text(job(corner(face), path, radius=radius, **options), "calculix"), radius)


def reference(folder, trial, level=REFERENCE, excursions=None):
    """A trial solved whole, for its first `excursions` or for all."""
    return whole(folder, reference_deck(replace(trial, history=trial.history[:excursions]), level), trial.radius)


def submodel(folder, source, root, radius, **options):
    """What `notchfe submodel build --solve` gives for a deck or a result."""
    start = cpu_seconds()
    output = tempfile.mkdtemp(prefix="sub", dir=folder)
    built = notchfe.build_submodel(source, root=np.ravel(root), radius=radius, output=output, solve=True, **options)
    return Solved(built.notch, cpu_seconds() - start, Path(output, "submodel.dat")), built


def embedded(folder, trial):
    """The default sub-model of a trial, from its coarse deck alone."""
    deck = Path(tempfile.mkdtemp(prefix=f"joint{trial.name}-", dir=folder), "coarse.inp")
    deck.write_text(global_deck(trial), encoding="ascii")
    return submodel(deck.parent, deck, trial.section.tip, trial.radius)
