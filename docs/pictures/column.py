"""Draws docs/images/column.png from the folder in which `examples/box_column.py --solve` has run."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

import notchfe
from notchfe import plots
from notchfe.model.surface import boundary

ROOT = Path(__file__).parents[2]
VIEW = np.array([[0.6, 0.8, 0], [-0.16, 0.12, 0.98], [0.78, -0.59, 0.2]])
"""To the right, upwards, and towards the eye."""


def draw_foot(result, ax, height=330):
    """The lowest part of the job at its last frame, with the solid joint in colour."""
    mesh, faces = result.mesh, boundary(result.mesh)
    moved = result.find("displacement")
    points = mesh.coordinates.copy()
    points[mesh.nodes_under(moved.locations)] += moved.history(slice(None))[:, -1]
    rings = np.stack([faces.corners, faces.midsides], axis=-1).reshape(len(faces.corners), -1)
    low = (rings >= 0).all(axis=1) & (mesh.coordinates[rings, 2].max(axis=1) < height + 10)
    seen = points[rings[low]] @ VIEW.T
    ours = mesh.elements.numbers[faces.elements[low]] > 288  # The column has so many shells.
    order = np.argsort(seen[..., 2].mean(axis=1))
    colours = np.where(ours, "#eda56b", "#e3e7ec")[order]
    ax.add_collection(PolyCollection(seen[order, :, :2], fc=colours, ec="#6b7480", lw=np.where(ours, 0.1, 0.4)[order]))
    ax.set(aspect="equal", title="The foot after the last sway")
    ax.autoscale_view()
    ax.axis("off")


def main(folder):
    weld = {"attached": "WEBS", "root_face": 1.5, "bevel": 59}
    worst = notchfe.build_submodel(folder / "column.inp", worst=1, solve=True, output=folder, **weld)
    figure = Figure(figsize=(9, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_foot(notchfe.read(folder / "place-1" / "submodel.frd"), left)
    plots.ranges_along_welds(worst, right)
    figure.savefig(ROOT / "docs" / "images" / "column.png", dpi=100)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
