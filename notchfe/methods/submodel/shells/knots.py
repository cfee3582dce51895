"""Keeping the knots of CalculiX out of the join.

Where shells meet at an angle, CalculiX joins their bricks by a rigid knot. In version 2.20, a node that is tied to a
knot follows only its small rotations, and the equations are then set up anew in each iteration. So where the weld
leaves the solid, each plate gets a node of its own. These nodes move together, and the solid keeps the angle.
"""

import numpy as np

from notchfe.methods.submodel.editing.mesh_cards import MeshCards
from notchfe.methods.submodel.editing.model import GlobalDeck
from notchfe.methods.submodel.editing.text import number, rows_of
from notchfe.methods.submodel.shells.region import ShellRegion, ShellSite
from notchfe.model.shapes import SHAPES
from notchfe.numerics.arrays import Ints
from notchfe.readers.formats.abaqus.element_types import shape_and_theory


def open_knots(site: ShellSite, region: ShellRegion, cards: MeshCards) -> list[str]:
    """Give the shells at the two ends of the region their own nodes. Returns the *EQUATION of each such node."""
    mesh, plates, joins = site.deck.mesh, site.plates, []
    label, kept = int(cards.numbering.nodes.max()), ~cards.numbering.gone["ELSET"][plates.elements]
    for node in dict.fromkeys(site.line.nodes[[region.stretch[0], region.stretch[-1] + 1]].tolist()):
        old = int(mesh.nodes.numbers[node])
        for shells in _plates_at(site, np.flatnonzero(kept & (plates.nodes[:, :4] == node).any(axis=1)), node)[1:]:
            if _renumber(site.deck, mesh.elements.numbers[plates.elements[shells]], old, label + 1):
                label += 1
                cards.add_cards(f"*NODE\n{label}, {', '.join(map(number, mesh.coordinates[node].tolist()))}", "")
                joins.append("\n".join(["*EQUATION", *(f"2\n{label}, {k}, 1, {old}, {k}, -1" for k in (1, 2, 3))]))
    return joins


def _plates_at(site: ShellSite, shells: Ints, node: int) -> list[Ints]:
    """The `shells` around a node, in groups that no joint divides."""
    edges, groups = site.edges, shells.copy()
    smooth = (edges.ends == node).any(axis=1) & (edges.other >= 0) & ~edges.joint
    for row in np.flatnonzero(smooth):
        pair = groups[np.isin(shells, edges.shell[[row, edges.other[row]]])]
        if len(pair) == 2:
            groups[groups == pair.max()] = pair.min()
    return [shells[groups == each] for each in np.unique(groups)]


def _renumber(deck: GlobalDeck, elements: Ints, old: int, new: int) -> bool:
    """Change one node of some elements. Nothing is changed if the deck generates one of them."""
    wanted, changes = set(elements.tolist()), []
    for card in deck.cards:
        if card.keyword != "ELEMENT" or not np.isin(elements, card.rows().values).any():
            continue
        width, left, element = SHAPES[shape_and_theory(card.choice("TYPE"))[0]].nodes, 0, 0
        for line in deck.text.lines(card):
            words, opens = [word for word in line.words if word], left <= 0
            element, left = (int(float(words[0])), width + 1) if opens else (element, left)
            left -= len(words)
            if element in wanted and old in (nodes := [int(float(word)) for word in words[opens:]]):
                labels = [*words[:opens], *(new if each == old else each for each in nodes)]
                changes.append((line, rows_of(labels, ",") + "," * (left > 0)))
    for line, text in changes if len(changes) == len(wanted) else ():
        deck.text.replace(line, text)
    return len(changes) == len(wanted)
