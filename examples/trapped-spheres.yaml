# Two spheres in traps, three radii apart, that feel each other through the solvent alone. Their displacements are
# uncorrelated at one time, and correlated after a delay. Davidchack 2017, Sec. V A.
units: reduced
precision: double
variables: { T: 0.1, timestep: 0.02, duration: 1000 }
models:
  sphere:
    mass: 1
    inertia: [0.4, 0.4, 0.4]
    sites: [{ name: centre }, { name: mark, position: [0, 0, 1] }]
system:
  bodies:
    - { model: sphere, position: [0, 0, 0], orientation: [0.5, 0.5, 0.5, 0.5] }
    - { model: sphere, position: [0, 0, 3], orientation: [0.5, 0.5, 0.5, 0.5] }
forces:
  trap: { stiffness: 10 }
  # Each sphere's own z axis is held along the lab's x.
  oneBody: { select: sphere.centre, energy: "-k/2 * ux^2", parameters: { k: 20 } }
stages:
  - integrator: { timestep: "${timestep}" }
    thermostat: { method: hydrodynamic, temperature: "${T}", radius: 1, viscosity: 0.07957747154594767 } # 1/4π
    duration: ${duration}
output:
  directory: out/trapped-spheres
  log: { every: 10 }
  trajectory: { file: spheres.xyz, every: 10 }
