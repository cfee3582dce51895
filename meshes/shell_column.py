"""A welded box column in shells, with the plates of Park's piers and no concrete. Lengths are in mm, forces in N."""

import numpy as np
from shell_joints import ShellModel

WIDTH, THICKNESS, HEIGHT, YIELD = 200.0, 4.5, 900.0, 338.0
AXIAL = 0.2 * YIELD * 4 * WIDTH * THICKNESS
"""A fifth of the load that yields the whole section."""
BOW = WIDTH / 150
"""The flanges start with this much of a bow, and the webs with as much the other way."""
STRIDE = 2.0
"""The most that the top moves in one increment."""
LEVELS = (0, 25, 50, 75, 100, 125, 150, 175, 220, 320, 560, 880, HEIGHT)
ACROSS = (-100, -75, -40, 0, 40, 75, 100)


def bow(across, z):
    """One half wave over the lowest width of the column, with no slope at its ends."""
    return BOW * np.cos(np.pi * across / WIDTH) * np.sin(np.pi * min(z / WIDTH, 1)) ** 2


def column_deck(sways=(12.0, -12.0, 12.0)):
    """The column stands along z and sways along x. The set WEBS holds the plates that lie along x.

    It is clamped at its base, and a stiff band spreads the loads at its top.
    """
    model, half = ShellModel("S8R"), WIDTH / 2
    for name, levels, material in (("", LEVELS[:-1], "STEEL"), ("TOP_", LEVELS[-2:], "BAND")):
        for side, sign, across in (("NEAR", 1, ACROSS), ("FAR", -1, ACROSS[::-1])):

            def flange(y, z, sign=sign):
                return sign * (half - bow(y, z)), y, z

            def web(x, z, sign=sign):
                return x, sign * (half + bow(x, z)), z

            model.plate(f"{name}{side}_FLANGE", flange, across, levels, THICKNESS, material=material)
            model.plate(f"{name}{side}_WEB", web, across[::-1], levels, THICKNESS, material=material)
    model.cards.append("*ELSET, ELSET=WEBS\nNEAR_WEB, FAR_WEB, TOP_NEAR_WEB, TOP_FAR_WEB")
    model.node_set("BASE", lambda x, y, z: z == 0)
    model.node_set("TOP", lambda x, y, z: z == HEIGHT and abs(y) == half and abs(x) < half)
    model.node_set("AXIS", lambda x, y, z: z == HEIGHT and x == 0)
    model.cards.append("*MATERIAL, NAME=BAND\n*ELASTIC\n2000000, 0.3")
    steps = [f"*STEP, NLGEOM\n*STATIC\n1, 1\n*CLOAD\nAXIS, 3, {-AXIAL / 2:g}\n*END STEP"]
    output = "*NODE PRINT, NSET=TOP, TOTALS=ONLY\nRF\n*NODE FILE\nU\n*EL FILE\nS, E, PEEQ"
    for sway, travel in zip(sways, np.abs(np.diff([0, *sways])), strict=True):
        static = f"*STATIC\n{STRIDE / 2 / travel:.6g}, 1, 1e-5, {STRIDE / travel:.6g}"
        steps.append(f"*STEP, NLGEOM, INC=1000\n{static}\n*BOUNDARY\nTOP, 1, 1, {sway:g}\n{output}\n*END STEP")
    return model.text("*BOUNDARY\nBASE, 1, 6\nTOP, 1, 1\n" + "\n".join(steps) + "\n", YIELD)
