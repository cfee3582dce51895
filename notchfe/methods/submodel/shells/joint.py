"""What an answer says of the joint that was built into a shell model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from notchfe.methods.submodel.shells.section import RoundedSection
from notchfe.numerics.arrays import Bools, Floats
from notchfe.numerics.vectors import norm
from notchfe.runtime.errors import Notice

_DIED_AWAY = 0.5
"""A share of the largest range."""


@dataclass(frozen=True, eq=False)
class BuiltJoint:
    """The solid joint in a shell model. Lengths are in mm."""

    section: RoundedSection
    depths: tuple[float, ...]
    """How far each plate is solid."""
    stations: Floats
    """Where the layers meet, along the weld from the root."""
    assessed: Bools
    """The layers that are in the set NOTCH."""
    picture: Path
    cut_short: tuple[bool, bool] = (False, False)
    """The ends of the region beyond which the weld goes on in shells, near enough to matter."""

    @property
    def root_face(self) -> float:
        """The length that is not fused."""
        return max((float(norm(end - start)) for start, end in self.section.joint.faces), default=0.0)

    @property
    def assessed_span(self) -> tuple[float, float]:
        """The stretch of weld that is assessed."""
        return float(self.stations[:-1][self.assessed][0]), float(self.stations[1:][self.assessed][-1])

    def check_length(self, ranges: Floats | None) -> list[Notice]:
        """Whether shells relieve the weld. They do not if its `ranges`, layer by layer, die away towards them."""
        strained = [ranges is None or ranges[end] > _DIED_AWAY * ranges.max() for end in (0, -1)]
        if not (near := np.abs(self.stations[[0, -1]])[np.logical_and(self.cut_short, strained)]).size:
            return []
        condition = "If the weld yields there," if ranges is None else "The weld is still strained there, so"
        message = (
            f"The solid joint ends {near.min():.3g} mm from the root, and the weld goes on in shells, whose joint is "
            f"too strong. {condition} the range may be far too low. Leave out --length, or move the loads and "
            "supports that end the region."
        )
        return [Notice("short-joint", message)]

    def title(self) -> str:
        """The kind of joint and its plates."""
        joint = self.section.joint
        plates = [next(arm.thickness for arm in joint.arms if arm.attached == each) for each in (True, False)]
        return f"{joint.kind} joint, {plates[0]:.4g} mm welded to {plates[1]:.4g} mm"

    def facts(self) -> tuple[tuple[str, str], ...]:
        """For the summary."""
        weld, kinds, (first, last) = self.section.joint.weld, self.section.kinds, self.assessed_span
        sizes = f"leg {weld.leg:g} mm, root face {self.root_face:.4g} mm, bevel {weld.bevel:g}°"
        metals = f"the weld has {weld.weld_strength:g} times the yield stress of the plate"
        notches = ", ".join(f"{number} is a {kind}" for number, kind in enumerate(kinds, 1))
        return (
            ("Joint", f"{self.title()}; {sizes}"),
            ("Metals", f"{metals}, and a heat-affected zone of {weld.haz:g} mm has {weld.haz_strength:g} times"),
            ("Section", f"check it in {self.picture}, where notch {notches}"),
            ("Assessed", f"from {first:.4g} to {last:.4g} mm along the weld, in {self.assessed.sum()} of the layers"),
        )

    def values(self) -> dict[str, Any]:
        """For JSON."""
        joint = self.section.joint
        return {
            "kind": joint.kind,
            "plates": [
                {"thickness_mm": a.thickness, "offset_mm": a.offset, "material": a.material, "attached": a.attached}
                for a in joint.arms
            ],
            "leg_mm": joint.weld.leg,
            "root_face_mm": self.root_face,
            "bevel": joint.weld.bevel,
            "notches": self.section.kinds,
            "stations_mm": self.stations,
            "assessed_mm": self.assessed_span,
            "picture": self.picture,
        }
