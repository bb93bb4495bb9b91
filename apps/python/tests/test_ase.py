from typing import Any

import numpy as np
import pytest
from ase import units
from ase.calculators.calculator import PropertyNotImplementedError
from ase.calculators.fd import calculate_numerical_stress
from ase.calculators.lj import LennardJones
from ase.md.verlet import VelocityVerlet
from ase.optimize import BFGS
from numpy.testing import assert_allclose
from run_files import argon, water

import rb
from rb.ase import Calculator, to_atoms

SHIFTED: dict[str, Any] = {"precision": "double", "forces": {"lj": {"cutoff": 0.8, "modifier": "shift", "tail": False}}}


def diatomic(treatment: str, **keys: Any) -> dict[str, Any]:
    sites = [{"name": "N", "mass": 14.007, "position": [x, 0, 0]} for x in (0, 0.11)]
    model = {"treatment": treatment, "sites": sites, "bonds": [{"sites": [0, 1], "k": 1e5, "length": 0.11}]}
    return {"models": {"pair": model}, "system": {"pack": {"pair": 1}, "box": 3}, **keys}


def test_energy_forces_and_stress_are_those_of_ases_own_potential() -> None:
    with rb.Simulation(argon(**SHIFTED)) as simulation:
        atoms = to_atoms(simulation)
        atoms.rattle(0.1, seed=1)
        atoms.set_cell(atoms.cell.array @ [[0.98, 0, 0.02], [0.03, 1, 0], [0, 0.01, 1.01]], scale_atoms=True)
        atoms.wrap()
        reference = atoms.copy()
        reference.calc = LennardJones(sigma=3.4, epsilon=120 * units.kB, rc=8)
        atoms.calc = Calculator(simulation)
        # ASE's constants are of CODATA 2014, and rb's of 2018.
        assert atoms.get_potential_energy() == pytest.approx(reference.get_potential_energy(), rel=1e-6)
        assert_allclose(atoms.get_forces(), reference.get_forces(), rtol=1e-6, atol=1e-12)
        assert_allclose(atoms.get_stress(), reference.get_stress(), rtol=1e-6)
        assert_allclose(atoms.get_stress(), calculate_numerical_stress(atoms, 1e-7), rtol=1e-4)


def test_ases_verlet_follows_rbs() -> None:
    with rb.Simulation(argon(**SHIFTED)) as driven, rb.Simulation(argon(**SHIFTED)) as own:
        atoms = to_atoms(driven)
        atoms.calc = Calculator(driven)
        assert atoms.get_kinetic_energy() == pytest.approx(own.energy().kinetic * units.kJ / units.mol)
        VelocityVerlet(atoms, 1000 * units.fs * own.settings["stages"][0]["integrator"]["timestep"]).run(50)
        own.step(50)
        assert_allclose(atoms.positions, 10 * own.positions, atol=1e-7)


def test_a_flexible_molecule_relaxes_and_has_no_stress() -> None:
    with rb.Simulation(diatomic("flexible")) as simulation:
        atoms = to_atoms(simulation)
        atoms.calc = Calculator(simulation)
        atoms.set_distance(0, 1, 1.4)
        assert atoms.get_potential_energy() == pytest.approx(0.5e5 * 0.03**2 * units.kJ / units.mol)
        BFGS(atoms, logfile=None).run(fmax=1e-5)
        assert atoms.get_distance(0, 1) == pytest.approx(1.1, abs=1e-5)
        with pytest.raises(PropertyNotImplementedError):
            atoms.get_stress()
        atoms.positions[0] += atoms.cell[0]
        with pytest.raises(rb.InputError, match="do not wrap"):
            atoms.get_forces()


@pytest.mark.parametrize(
    ("run_file", "message"),
    [
        (water(), "tip4p does not allow"),
        (diatomic("constrained"), "pair does not allow"),
        (diatomic("flexible", units="reduced"), "md units"),
    ],
)
def test_models_that_ase_cannot_move_are_refused(run_file: dict[str, Any], message: str) -> None:
    with rb.Simulation(run_file) as simulation, pytest.raises(rb.InputError, match=message):
        Calculator(simulation)


def test_other_atoms_are_refused() -> None:
    with rb.Simulation(argon()) as simulation:
        krypton, slab, charged = (to_atoms(simulation) for _ in range(3))
        krypton.symbols[0] = "Kr"
        slab.pbc[2] = False
        charged.set_initial_charges(np.ones(256))
        for atoms, message in ((krypton, "Ar256"), (krypton[1:], "Ar256"), (slab, "pbc"), (charged, "charges")):
            atoms.calc = Calculator(simulation)
            for _ in range(2):
                with pytest.raises(rb.InputError, match=message):
                    atoms.get_forces()
