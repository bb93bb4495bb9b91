"""Replica exchange of alanine dipeptide in OpenMM. Prints each temperature's energies and angles psi as JSON."""
import json
import sys

import numpy as np
import openmm as mm
from openmm import app, unit

prmtop, inpcrd, plan = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
temperatures = plan["temperatures"]
beta = 1 / (0.00831446261815324 * np.array(temperatures))
system = app.AmberPrmtopFile(prmtop).createSystem(
    implicitSolvent=app.OBC2, sasaMethod=None, constraints=app.HBonds, removeCMMotion=False
)
contexts = []
for k, temperature in enumerate(temperatures):
    integrator = mm.LangevinMiddleIntegrator(temperature, 1, plan["timestep"])
    integrator.setRandomNumberSeed(k + 1)
    context = mm.Context(system, integrator, mm.Platform.getPlatformByName("Reference"))
    context.setPositions(app.AmberInpcrdFile(inpcrd).positions)
    context.applyConstraints(1e-8)
    context.setVelocitiesToTemperature(temperature, k + 1)
    contexts.append(context)


def psi(state):
    a, b, c = np.diff(state.getPositions(asNumpy=True)._value[plan["sites"]], axis=0)
    return np.degrees(np.arctan2(np.linalg.norm(b) * a @ np.cross(b, c), np.cross(a, b) @ np.cross(b, c)))


random = np.random.default_rng(1)
series = [{"temperature": temperature, "energy": [], "coordinate": []} for temperature in temperatures]
for turn in range(plan["rounds"]):
    states = []
    for context, samples in zip(contexts, series):
        context.getIntegrator().step(plan["every"])
        states.append(context.getState(positions=True, velocities=True, energy=True))
        samples["energy"].append(states[-1].getPotentialEnergy().value_in_unit(unit.kilojoule_per_mole))
        samples["coordinate"].append(psi(states[-1]))
    for k in range(turn % 2, len(contexts) - 1, 2):
        if np.log(random.random()) < (beta[k] - beta[k + 1]) * (series[k]["energy"][-1] - series[k + 1]["energy"][-1]):
            for to, source in ((k, k + 1), (k + 1, k)):
                contexts[to].setPositions(states[source].getPositions(asNumpy=True))
                contexts[to].setVelocities(states[source].getVelocities(asNumpy=True) * np.sqrt(beta[source] / beta[to]))
print(json.dumps(series))
