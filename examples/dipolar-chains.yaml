# Soft spheres with strong point dipoles, summed by Ewald's method. They join head to tail, in chains and rings.
units: reduced
models:
  sphere:
    mass: 1
    inertia: [0.1, 0.1, 0]
    sites: [{ name: D, sigma: 1, epsilon: 1, dipole: 3.2 }]
system: { pack: { sphere: 100 }, density: 0.1, temperature: 1 }
forces:
  wca: {}
  dipole: { method: ewald, cutoff: 5 }
stages:
  - name: sample
    integrator: { method: verlet, timestep: 0.004 }
    thermostat: { method: langevin, friction: 2 }
    duration: 30
output:
  directory: out/dipolar-chains
  log: { every: 10 }
