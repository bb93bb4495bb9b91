"""Times OpenMM's CPU platform on job.json: constrained TIP4P water, with PME at OpenMM's default tolerance."""
import json
import time

import openmm

STEPS = 40
SITES = [(15.9994, 0, 0.64852), (1.008, 0.52, 0), (1.008, 0.52, 0), (0, -1.04, 0)]  # mass, charge, epsilon

with open("job.json") as file:
    job = json.load(file)
edge, molecules = job["waters"]["edge"], job["waters"]["molecules"]

system, pairs = openmm.System(), openmm.NonbondedForce()
system.setDefaultPeriodicBoxVectors((edge, 0, 0), (0, edge, 0), (0, 0, edge))
pairs.setNonbondedMethod(pairs.PME)
pairs.setCutoffDistance(job["cutoff"])
system.addForce(pairs)
for oxygen in range(0, 4 * len(molecules), 4):
    for mass, charge, epsilon in SITES:
        system.addParticle(mass)
        pairs.addParticle(charge, 0.315365, epsilon)
    for a, b, length in (0, 1, 0.09572), (0, 2, 0.09572), (1, 2, 0.15139):
        system.addConstraint(oxygen + a, oxygen + b, length)
    site = openmm.ThreeParticleAverageSite(oxygen, oxygen + 1, oxygen + 2, 0.743976, 0.128012, 0.128012)
    system.setVirtualSite(oxygen + 3, site)
    for a in range(4):
        for b in range(a):
            pairs.addException(oxygen + a, oxygen + b, 0, 1, 0)

integrator = openmm.VerletIntegrator(job["timestep"])
context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("CPU"))
context.setPositions([site for sites in molecules for site in sites])
context.applyConstraints(1e-6)
context.setVelocitiesToTemperature(job["temperature"], 1)
integrator.step(5)
start = time.perf_counter()
integrator.step(STEPS)
print("milliseconds:", 1000 * (time.perf_counter() - start) / STEPS)
print(f"engine: OpenMM {openmm.__version__}, CPU platform")
