"""Writing the solid joint into the user's deck, with its materials and with the supports and loads that it takes."""

import itertools

import numpy as np

from notchfe.methods.submodel.editing import keywords
from notchfe.methods.submodel.editing.carry import OURS, equations
from notchfe.methods.submodel.editing.mesh_cards import MeshCards
from notchfe.methods.submodel.editing.text import DeckLine, number, quoted
from notchfe.methods.submodel.editing.uses import covered, surface_name
from notchfe.methods.submodel.embedding.insert import Insert, sparse_rows
from notchfe.methods.submodel.embedding.skin import Skin, skin_of
from notchfe.methods.submodel.geometry.elements import CUT_SET
from notchfe.methods.submodel.geometry.outline import Outline
from notchfe.methods.submodel.shells import joining
from notchfe.methods.submodel.shells.knots import open_knots
from notchfe.methods.submodel.shells.loads import ShellLoad, ShellUses, freedoms
from notchfe.methods.submodel.shells.metals import material_cards, stronger
from notchfe.methods.submodel.shells.region import ShellRegion, ShellSite
from notchfe.methods.submodel.shells.section import ZONES, RoundedSection
from notchfe.methods.submodel.shells.sweep import SolidJoint
from notchfe.numerics.arrays import Bools, Ints
from notchfe.readers.formats.abaqus.deck.parameters import number as parsed
from notchfe.runtime.errors import InputError
from notchfe.runtime.notes import Notes


class JointCards:
    """Makes the edits to the model data and to the loads of a deck. Call `write` once."""

    def __init__(self, site: ShellSite, region: ShellRegion, section: RoundedSection, solid: SolidJoint) -> None:
        self.site, self.region, self.section, self.solid, self.deck = site, region, section, solid, site.deck
        self.skin, self.joins = skin_of(solid.mesh), joining.junctions(site, region, section, solid)
        self.cards = MeshCards(site.deck, self._insert())
        self.numbering, self._count = self.cards.numbering, 0
        self._surfaces: list[str] = []
        taken = [name.upper() for name in site.deck.mesh.element_sets]
        # The deck may have been given a joint before.
        self.prefix = next(f"JOINT{n}_" for n in itertools.count(1) if not any(f"JOINT{n}_" in x for x in taken))

    def write(self, uses: ShellUses, solver: str, notes: Notes) -> None:
        """Take the shells out, and put the joint in."""
        cards, numbering, site = self.cards, self.numbering, self.site
        sections = self._sections()
        self._supports(solver, notes)
        for load, arms in self.region.carried.loads:
            self._load(load, arms)
        self._drop_emptied(uses, notes)
        cards.add_set("NSET", OURS + CUT_SET, numbering.nodes[cards.insert.cut], "")
        for name, elements in self.solid.mesh.element_sets.items():
            cards.add_set("ELSET", OURS + name, numbering.elements[elements], "")
        if solver == "calculix":
            joins = [*joining.ties(site, numbering, self.joins, self.prefix), *open_knots(site, self.region, cards)]
        else:
            joins = joining.coupling(site, numbering, self.joins, self.skin, self.prefix)
        cards.add_cards("" if solver == "calculix" else sections, numbering.instance)
        # CalculiX needs a material before the section that uses it.
        last = [sections] * (solver == "calculix") + [*self._surfaces, *joins, *equations(cards)]
        cards.write("\n".join(last))

    def _insert(self) -> Insert:
        solid, mesh, old = self.solid, self.solid.mesh, len(self.deck.mesh.nodes)
        count, none = len(mesh.nodes), np.zeros(0, dtype=np.int64)
        removed = np.sort(self.site.plates.elements[np.concatenate([each.shells for each in self.region.cavities])])
        ties = sparse_rows(solid.ties.nodes, old + solid.ties.leaders, solid.ties.weights, (count, old + count))
        cut = np.isin(np.arange(count), np.concatenate([none, *(join.nodes for join in self.joins if join.far)]))
        origins = sparse_rows(none, none[:, None], np.zeros((0, 1)), (count, old))
        return Insert(mesh, removed, np.full(count, -1), ties, cut, origins, none, self.skin, none, none > 0)

    def _set(self, kind: str, stem: str, members: Ints | Bools, scope: str = "") -> str:
        self._count += 1
        name, labels = f"{self.prefix}{stem}_{self._count}", self.numbering.nodes
        self.cards.add_set(kind, name, (labels if kind == "NSET" else self.numbering.elements)[members], scope)
        return name

    def _sections(self) -> str:
        """The weld takes after the plate that ends at it, and each heat-affected zone after its own plate."""
        arms, weld = self.site.joint.arms, self.site.joint.weld
        zones, owners = self.section.zones(self.solid.centres), self.section.owners(self.solid.centres)
        zones[self.solid.core :] = 0
        stems = [index for index, arm in enumerate(arms) if arm.attached]
        nearest = np.argmin([arms[index].distance(self.solid.centres) for index in stems], axis=0)
        names = np.array([arm.material for arm in arms])[np.where(zones == 2, np.array(stems)[nearest], owners)]
        lines = []
        for zone, plate in sorted(set(zip(zones.tolist(), names.tolist(), strict=True))):
            name = self._set("ELSET", ZONES[zone], (zones == zone) & (names == plate), self.numbering.instance)
            original, ratio = material_cards(self.deck, plate), (1, weld.haz_strength, weld.weld_strength)[zone]
            if ratio != 1:
                self.deck.text.before(original[0], stronger(original, name, ratio))
            material = name if ratio != 1 else quoted(original[0].parameters["NAME"])
            lines.append(f"*SOLID SECTION, ELSET={name}, MATERIAL={material}")
        return "\n".join(lines)

    def _supports(self, solver: str, notes: Notes) -> None:
        """A node that follows others may not be held too."""
        follows = self.cards.insert.tied
        for join in self.joins if solver == "calculix" else ():
            follows[join.nodes] = True
        sets: dict[tuple[int, ...], str] = {}
        for group, ends in self.region.carried.supports:
            if ends not in sets:
                sets[ends] = self._set(
                    "NSET", "HELD", (self.solid.at_end[list(ends)].any(axis=0) | (not ends)) & ~follows
                )
            first = group.lines[0]
            new = [", ".join([sets[ends], str(k), str(k), *first.words[3:]]) for k in freedoms(first) if k < 4]
            self.deck.text.after(group.lines[-1], "\n".join(new))
            self._drop_lines(group.lines, group.members, "NSET")
        for line in self.region.carried.stiffened[:1]:
            notes.warn(
                "support-through-thickness",
                f"{line.place}: this *BOUNDARY leaves the shells free to turn. The solid joint is held through its "
                "thickness there, as on a plane of symmetry. If that is meant, hold the rotations of the shells too.",
            )

    def _drop_lines(self, lines: list[DeckLine], members: list[Ints], kind: str) -> None:
        for line, each in zip(lines, members, strict=True):
            if len(each) and self.numbering.gone[kind][each].all():
                self.deck.text.replace(line, "")

    def _load(self, load: ShellLoad, arms: dict[int, int]) -> None:
        first, new = load.lines[0], []
        if not load.push:
            name = self._set("ELSET", "LOADED", np.isin(self.section.owners(self.solid.centres), list(arms)))
            new.append(", ".join([name, *first.words[1:]]))
        for arm, push in arms.items() if load.push else ():
            faces, sign = self._wetted(arm, push, first)
            value = number(sign * (parsed(first.words[2]) or 0.0))
            if first.card.keyword == "DSLOAD":
                self._count += 1
                name = f"{self.prefix}FACES_{self._count}"
                self._surfaces += [f"*SURFACE, NAME={name}, TYPE=ELEMENT", *joining.face_lines(self.numbering, faces)]
                new.append(f"{name}, P, {value}")
            else:
                for side in np.unique(faces.sides):
                    new.append(
                        f"{self._set('ELSET', 'LOADED', faces.elements[faces.sides == side])}, P{side + 1}, {value}"
                    )
        self.deck.text.after(load.lines[-1], "\n".join(new))
        if first.card.keyword == "DLOAD":
            self._drop_lines(load.lines, load.elements, "ELSET")

    def _wetted(self, index: int, push: int, line: DeckLine) -> tuple[Skin, int]:
        """The faces that take the pressure on one plate, and its sign there.

        The plate that runs through a T is loaded on its flat side, so that no force is lost under the weld.
        """
        joint, solid, skin = self.site.joint, self.solid, self.skin
        arm, side = joint.arms[index], -push
        if not arm.attached and joint.kind == "cruciform":
            raise InputError(
                f"{line.place}: this pressure acts on the plate that runs through a cruciform joint, where the other "
                "plates cover it. Put the pressure on the shells beyond the region, or model the joint in solids."
            )
        if not arm.attached and joint.kind == "T":
            side = -int(np.sign(next(each for each in joint.arms if each.attached).direction @ arm.left))
        walls = np.any(
            [covered(np.flatnonzero(each), len(each), skin.nodes) for each in (*solid.at_end, *solid.at_far)], axis=0
        )
        faces = skin.take(~walls)
        centres = solid.flat[faces.nodes[:, :4]].mean(axis=1)
        z = self.site.path.local(faces.centres)[:, 2]
        rows = np.array([self.site.path.axes_at(each).rows[:2] for each in z])
        normals = np.einsum("fxc,fc->fx", rows, faces.normals)
        # The faces of a slit and of a keyhole lie within the sharp outline, and the core ends within the plates.
        inner = Outline(joint.outline.loops[:1]).contains(centres + 0.01 * normals)
        distances = [np.where(np.abs(normals @ a.left) > 0.5, a.distance(centres), np.inf) for a in joint.arms]
        if joint.kind == "T":  # The beads belong to the plate that ends at them.
            stem = next(each for each in joint.arms if each.attached)
            for each, other in zip(distances, joint.arms, strict=True):
                each[(normals[:, 1] * stem.direction[1] > 0) & (not other.attached)] = np.inf
        for plate in joint.arms:
            at_reach = np.abs(centres @ plate.direction - plate.reach) + plate.distance(centres) < 1e-6
            inner |= at_reach & (np.abs(normals @ plate.direction) > 0.9)
        chosen = (np.argmin(distances, axis=0) == index) & (side * normals @ arm.left > 0.5) & ~inner
        return faces.take(chosen), -side * push

    def _drop_emptied(self, uses: ShellUses, notes: Notes) -> None:
        """No card may name a set or an element that is gone."""
        deck, gone = self.deck, self.numbering.gone
        for name, parts in uses.surfaces.items():
            lines, elements = (list(each) for each in zip(*parts, strict=True))
            if not gone["ELSET"][np.concatenate(elements)].all() or not len(np.concatenate(elements)):
                self._drop_lines(lines, elements, "ELSET")
                continue
            for line in lines[:1]:
                deck.text.drop(line.card)
            for line in (x for load in uses.loads for x in load.lines if surface_name("", x.words[0]) == name):
                deck.text.replace(line, "")
        for scope, card in deck.cards_of(self.numbering.instance):
            output = card.keyword in keywords.OUTPUT
            for kind in ("NSET", "ELSET") if output or card.keyword.startswith("SHELL") else ():
                if kind not in card.parameters:
                    continue
                lost = gone[kind][deck.find(kind, card.parameters[kind], scope)]
                if len(lost) and all(lost):
                    deck.text.drop(card)
                if output and any(lost) and (all(lost) or "TOTALS" in card.parameters):
                    message = (
                        f"{card.error('')}the set {card.parameters[kind]} lies in the solid joint, wholly or in part."
                    )
                    notes.warn("output-not-carried", f"{message} That part is no longer in this output.")
