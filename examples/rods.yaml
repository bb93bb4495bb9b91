# Gay-Berne rods from an aligned lattice. They stay nematic at this density, and lose their order with
# --set density=0.27. Afterwards: rb analyze out/rods nematic
units: reduced
variables: { density: 0.335 }
models:
  rod: { mass: 1, inertia: [0.5, 0.5, 0], sites: [{ name: R, position: [0, 0, 0] }] }
system:
  lattice: { model: rod, kind: fcc, cells: [6, 6, 2], stretch: 3, orientation: aligned }
  density: ${density}
  temperature: 1.25
forces:
  gayBerne: { sigma0: 1, epsilon0: 1, kappa: 3, kappaPrime: 5, mu: 2, nu: 1, cutoff: 4 }
stages:
  - { name: melt, integrator: { timestep: 0.004 }, thermostat: bussi, steps: 15000 }
  - { name: sample, integrator: { timestep: 0.004 }, thermostat: bussi, steps: 10000 }
output:
  directory: out/rods
  trajectory: { file: trajectory.gsd, every: 250 }
