"""The corner weld of the box column in regions of several sizes: `python meshes/column_study.py FOLDER [NAME ...]`.

Finished solves in the folder are used again.
"""

import sys
from pathlib import Path

from shell_column import column_deck

import notchfe

WELD = {"root": (100, 100, 87.5), "attached": "WEBS", "root_face": 1.5, "bevel": 59}
"""At the worst place of the ranking."""
CASES = {"default": {}, "wider": {"size": 60}, "shorter": {"length": 220}}


def main(folder, names):
    folder.mkdir(parents=True, exist_ok=True)
    deck = folder / "column.inp"
    deck.write_text(column_deck(), encoding="ascii")
    for name in names or CASES:
        built = notchfe.build_submodel(deck, output=folder / name, solve=True, **WELD, **CASES[name])
        print(f"{name}: {built.size_mm:g} mm by {built.length_mm:g} mm, {built.size_of_job()}")
        print(f"  ranges {built.notch.excursions.range.round(4)}, damage {built.damage:.4g}")
        print(f"  at the heights {built.along.coordinates[:, 2].round()}: {built.along.range.round(4)}")
        print(f"  warnings {[each.code for each in built.warnings]}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
