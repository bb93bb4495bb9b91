"""rb's force fields as a calculator of the Atomic Simulation Environment, in its Å and eV."""

from collections.abc import Sequence

import numpy as np
from ase import Atoms, units
from ase.calculators import calculator
from ase.data import atomic_numbers
from ase.stress import full_3x3_to_voigt_6_stress

from ._errors import InputError
from ._simulation import Simulation

__all__ = ["Calculator", "to_atoms"]

NM = units.nm
PS = 1000 * units.fs
KJ_PER_MOL = units.kJ / units.mol


def to_atoms(simulation: Simulation) -> Atoms:
    """A copy of the present state, with one atom a site and no calculator. A site that is no element is an X."""
    if simulation.units != "md" or simulation.dimensions != 3:
        raise InputError("ASE works in Å and eV, in three dimensions. Give a simulation in md units, in three.")
    sites, box = simulation.sites, simulation.box
    return Atoms(
        numbers=[atomic_numbers.get(element, 0) for element in sites.elements],
        positions=simulation.positions * NM,
        masses=sites.masses,
        momenta=sites.masses[:, None] * simulation.velocities * (NM / PS),
        charges=sites.charges,
        cell=None if box is None else box * NM,
        pbc=box is not None,
    )


class Calculator(calculator.Calculator):
    """Gives a simulation's energy and forces, and moves that simulation to the atoms that it is given.

    The atoms must be the simulation's sites, in order, as `to_atoms` gives them.
    """

    def __init__(self, simulation: Simulation) -> None:
        if simulation.restricted_models:
            raise InputError(
                f"ASE moves each atom freely, which {', '.join(simulation.restricted_models)} does not allow: "
                "it is rigid, constrained or fixed, or has sites that turn or have no mass. "
                "Use single atoms or flexible models, or let rb take the steps."
            )
        super().__init__()  # type: ignore[no-untyped-call]
        self.simulation = simulation
        self._start = to_atoms(simulation)
        self.implemented_properties = ["energy", "free_energy", "forces"]
        # rb's virial is that of whole molecules, and ASE strains the atoms within them too.
        if self._start.pbc.all() and simulation.sites.molecules[-1] + 1 == len(self._start):
            self.implemented_properties.append("stress")

    def _get_name(self) -> str:
        return "rb"

    def calculate(
        self,
        atoms: Atoms | None = None,
        properties: Sequence[str] = ("energy",),
        system_changes: Sequence[str] = tuple(calculator.all_changes),
    ) -> None:
        self.results = {}
        super().calculate(atoms, properties, system_changes)  # type: ignore[no-untyped-call]
        atoms = self.atoms
        if atoms is None:
            raise InputError("There are no atoms. Give those of to_atoms(simulation).")
        self._check(atoms)
        box, cell = self.simulation.box, atoms.cell.array
        is_new_box = box is not None and not np.array_equal(box * NM, cell) and not np.array_equal(box, cell / NM)
        self.simulation.set(positions=atoms.positions / NM, box=cell / NM if is_new_box else None)
        found = self.simulation.energy()
        energy = found.potential * KJ_PER_MOL
        self.results = {"energy": energy, "free_energy": energy, "forces": found.forces * (KJ_PER_MOL / NM)}
        if "stress" in self.implemented_properties:
            self.results["stress"] = full_3x3_to_voigt_6_stress(-found.virial * KJ_PER_MOL / atoms.get_volume())

    def _check(self, atoms: Atoms) -> None:
        start = self._start
        cure = "Start from to_atoms(simulation), or make a simulation of these atoms."
        if not np.array_equal(atoms.numbers, start.numbers):
            raise InputError(f"The atoms are not the simulation's {start.get_chemical_formula()}, in order. {cure}")
        if not np.array_equal(atoms.pbc, start.pbc):
            raise InputError(
                f"The atoms have pbc={atoms.pbc.tolist()}, and the simulation {start.pbc.tolist()}. {cure}"
            )
        if atoms.has("initial_charges") and not np.allclose(atoms.get_initial_charges(), self.simulation.sites.charges):
            raise InputError(f"The atoms' initial charges are not those of the simulation's models. {cure}")
