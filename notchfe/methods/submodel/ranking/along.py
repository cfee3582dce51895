"""The strain range along a notched weld."""

from dataclasses import dataclass

import numpy as np

from notchfe.methods.notch.life import NotchLife
from notchfe.methods.submodel.curved.path import WeldPath
from notchfe.methods.submodel.geometry.sections import Axes
from notchfe.methods.submodel.source import written
from notchfe.model.summary import Column, Sheet
from notchfe.numerics.arrays import Floats
from notchfe.runtime.errors import Notice

_RISE = 1.05
"""A smaller rise of the damage from one layer to the next counts as level."""
_EVEN = 1.2
"""So does a whole stretch whose damage stays within this factor, which is 6 % in the range."""


@dataclass(frozen=True, eq=False)
class AlongWeld:
    """The worst place of each layer of elements on one notch."""

    distance_mm: Floats
    """Along the weld from the root of the sub-model."""
    coordinates: Floats
    range: Floats
    """The largest of the history."""
    damage: Floats

    @classmethod
    def of(cls, life: NotchLife, axes: Axes | WeldPath) -> "AlongWeld | None":
        """None if the places of the notch are not known."""
        if (field := life.field) is None or field.mesh is None:
            return None
        rows = np.flatnonzero(field.assessed)
        points = field.mesh.place(field.locations.take(rows))
        order = np.argsort(z := axes.local(points)[:, 2])
        gaps = np.diff(z[order])
        layers = np.split(order, 1 + np.flatnonzero(gaps > max(0.03 * gaps.max(initial=0), 0.05)))
        worst = np.array([layer[field.damage[rows[layer]].argmax()] for layer in layers])
        ranges = np.array([field.range[rows[layer]].max() for layer in layers])
        return cls(z[worst], points[worst], ranges, field.damage[rows[worst]])

    def check_ends(self, notch: Floats, region: Floats) -> list[Notice]:
        """Whether a worse place may lie just beyond the assessed stretch.

        `notch` and `region` are the distances along the weld of the nodes of the assessed set and of the new mesh.
        Where the region goes on beyond the set, the weld goes on too.
        """
        if len(self.damage) > 2 and self.damage.max() < _EVEN * self.damage.min():
            return []
        slack = 0.02 * np.ptp(notch)
        goes_on = region.min() < notch.min() - slack, region.max() > notch.max() + slack
        for open_end, (end, before) in zip(goes_on, ((0, 1), (-1, -2)), strict=True):
            rising = len(self.damage) == 1 or self.damage[end] > _RISE * self.damage[before]
            if open_end and rising and self.damage[end] == self.damage.max() > 0:
                message = (
                    f"The worst place is in the last assessed layer, at {written(self.coordinates[end])}, and the weld "
                    "goes on beyond it. Move --root there, or make --length and --layers larger, and solve again."
                )
                return [Notice("worst-at-end", message)]
        return []

    def sheet(self, name: str, title: str) -> Sheet:
        """Its table."""
        columns = (
            Column("From the root (mm)", self.distance_mm.round(6) + 0.0, ".1f"),
            *(Column(axis, self.coordinates[:, i].round(9) + 0.0, ".5g") for i, axis in enumerate("xyz")),
            Column("Largest range", self.range, ".5f"),
            Column("Damage", self.damage),
        )
        return Sheet(name, title, columns, self.damage)
