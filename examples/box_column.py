"""A welded box column in shells, swayed until its plates buckle: from the deck to a report on its worst weld.

The plates and the weld are those of Park's Table 4.1. The column has no concrete, so it is no check of his lives.
With --solve, CalculiX solves the shells, their welds are ranked, and the worst place is solved again with a solid,
notched joint in it. docs/shells.md gives the time that this takes, and the answer. Without --solve, the example only
builds one joint, so that you can look at its section. The files go to the folder box-column.
"""

import sys
from pathlib import Path

import notchfe

sys.path.insert(0, str(Path(__file__).parents[1] / "meshes"))
from shell_column import column_deck

folder = Path("box-column")
folder.mkdir(exist_ok=True)
deck = folder / "column.inp"
deck.write_text(column_deck(), encoding="ascii")

# The webs stand on the flanges. Their groove is 3 mm deep and 5 mm wide.
weld = {"attached": "WEBS", "root_face": 1.5, "bevel": 59}
if "--solve" in sys.argv:
    answer = notchfe.build_submodel(deck, worst=1, solve=True, output=folder, report=folder / "report.html", **weld)
    print(*answer.summary().verdict, f"The report is {folder / 'report.html'}.", sep="\n")
else:
    built = notchfe.build_submodel(deck, root=(100, 100, 87.5), output=folder, **weld)
    print(f"The job has {built.size_of_job()}. Its section is drawn in {built.joint.picture}.")
    print("Add --solve for the life of the worst weld.")
