"""HOOMD-blue's energy, temperature and pressure for a frame of two-dimensional rigid trimers.

Usage: python tools/checks/trimers.py dump-Trimer-13.50-3.00.gsd > tools/reference/hoomd-trimers.json
The file is in test/data of github.com/malramsay64/statdyn-analysis.
"""

import json
import math
import sys

import hoomd

RADIUS = 0.637556
CUTOFF = 2.5

simulation = hoomd.Simulation(device=hoomd.device.CPU(), seed=1)
simulation.create_state_from_gsd(sys.argv[1])
snapshot = simulation.state.get_snapshot()
rigid = hoomd.md.constrain.Rigid()
half = math.sqrt(3) / 2
rigid.body["A"] = {
    "constituent_types": ["B", "B"],
    "positions": [(half, 0.5, 0), (-half, 0.5, 0)],
    "orientations": [(1, 0, 0, 0)] * 2,
}
pairs = hoomd.md.pair.LJ(hoomd.md.nlist.Cell(buffer=0.4, exclusions=["body"]), default_r_cut=CUTOFF, mode="shift")
pairs.params[("A", "A")] = {"epsilon": 1, "sigma": 2}
pairs.params[("A", "B")] = {"epsilon": 1, "sigma": 1 + RADIUS}
pairs.params[("B", "B")] = {"epsilon": 1, "sigma": 2 * RADIUS}
centres = hoomd.filter.Rigid(("center", "free"))
simulation.operations.integrator = hoomd.md.Integrator(
    dt=0.005,
    methods=[hoomd.md.methods.ConstantVolume(centres)],
    forces=[pairs],
    rigid=rigid,
    integrate_rotational_dof=True,
)
thermo = hoomd.md.compute.ThermodynamicQuantities(hoomd.filter.All())
simulation.operations.computes.append(thermo)
simulation.always_compute_pressure = True
simulation.run(0)
moved = abs(simulation.state.get_snapshot().particles.position - snapshot.particles.position).max(axis=1)
assert sorted(moved)[len(moved) * 9 // 10] < 1e-4, "The body is not the file's."

print(
    json.dumps(
        {
            "program": f"HOOMD-blue {hoomd.version.version}",
            "potential": thermo.potential_energy,
            "translationalEnergy": thermo.translational_kinetic_energy,
            "rotationalEnergy": thermo.rotational_kinetic_energy,
            "degreesOfFreedom": thermo.degrees_of_freedom,
            "temperature": thermo.kinetic_temperature,
            "pressure": thermo.pressure,
            "pressureTensor": list(thermo.pressure_tensor),
            "area": thermo.volume,
        },
        indent=2,
    )
)
