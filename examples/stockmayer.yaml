# A Stockmayer liquid: Lennard-Jones particles with a point dipole, summed by PME.
units: reduced
models:
  polar:
    mass: 1
    inertia: [0.1, 0.1, 0]
    sites: [{ name: P, position: [0, 0, 0], sigma: 1, epsilon: 1, dipole: 1.5 }]
system: { pack: { polar: 216 }, density: 0.787, temperature: 1.35 }
forces:
  lj: { cutoff: 3 }
  dipole: { method: pme, cutoff: 3 }
stages:
  - { name: relax, minimize: { steps: 50 } }
  - name: settle
    integrator: { method: verlet, timestep: 0.004 }
    thermostat: { method: langevin, temperature: 1.35, friction: 2 }
    steps: 1000
  - name: sample
    integrator: { method: verlet, timestep: 0.004 }
    steps: 1000
output:
  directory: out/stockmayer
