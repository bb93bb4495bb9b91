# Two spheres fall side by side through a solvent. Each drags the other along, so they fall faster than one would,
# and they spin in opposite senses. Davidchack 2017, Sec. S1. They settle at a speed of 0.846 and a spin of 0.0556.
units: reduced
precision: double
variables: { left: -1.5, right: 1.5, timestep: 0.02 }
models:
  sphere: # The second site only shows the spin.
    mass: 0.25
    inertia: [0.1, 0.1, 0.1]
    sites: [{ name: centre }, { name: mark, position: [1, 0, 0] }]
system:
  bodies:
    - { model: sphere, position: ["${left}", 0, 0] }
    - { model: sphere, position: ["${right}", 0, 0] }
forces:
  gravity: { acceleration: [0, 0, 4] } # a unit force, with z pointing down
stages:
  - integrator: { timestep: "${timestep}" }
    thermostat: { method: hydrodynamic, temperature: 0, radius: 1, viscosity: 0.07957747154594767 } # 1/4π
    duration: 8
output:
  directory: out/sedimenting-spheres
  log: { every: 10 }
  trajectory: { file: spheres.xyz, every: 10, velocities: true }
