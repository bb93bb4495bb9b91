# Gay–Berne ellipsoids, three times as long as they are broad.
# The layers of their lattice melt and leave a nematic: a liquid in which they share a direction.
# Raise the temperature to 4, and that order melts too.
# To measure it: rb analyze examples/out/liquid-crystal nematic
units: reduced
models:
  rod:
    mass: 1
    inertia: [0.5, 0.5, 0]
    sites: [{ name: R, sigma: 1, epsilon: 1 }]
system:
  lattice: { model: rod, kind: fcc, cells: [5, 5, 2], stretch: 3 }
  density: 0.335
  temperature: 1.25
forces:
  gayBerne: { kappa: 3, kappaPrime: 5, mu: 2, nu: 1, cutoff: 3.8 }
stages:
  - name: sample
    integrator: { method: verlet, timestep: 0.003 }
    thermostat: bussi
    duration: 30
output:
  directory: out/liquid-crystal
  log: { every: 10 }
  trajectory: { file: trajectory.gsd, every: 100 }
