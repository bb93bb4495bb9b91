# Six spheres are pushed round a ring. Drafting bunches them: a cluster catches up the sphere ahead, and drops its
# last. Davidchack 2017, Sec. V B, with the repulsive part of Lennard-Jones as the core, and with no lubrication.
# Try --set torque=-5.
units: reduced
precision: double
variables: { force: 1, torque: 0, T: 0, duration: 300 }
models:
  sphere: # The second site only shows the spin.
    mass: 1
    inertia: [0.4, 0.4, 0.4]
    sites: [{ name: centre, sigma: 2.138157, epsilon: 0.02 }, { name: mark, position: [1, 0, 0] }]
system:
  bodies:
    - { model: sphere, position: [3.000, 0.000, 0] }
    - { model: sphere, position: [1.847, 2.364, 0] }
    - { model: sphere, position: [-1.026, 2.819, 0] }
    - { model: sphere, position: [-2.954, 0.521, 0] }
    - { model: sphere, position: [-1.847, -2.364, 0] }
    - { model: sphere, position: [1.500, -2.598, 0] }
forces:
  lj: { cutoff: 2.4 } # at its minimum
  oneBody: { select: sphere.centre, energy: "k/2 * ((sqrt(x^2 + y^2) - R)^2 + z^2)", parameters: { k: 10, R: 3 } }
stages:
  - name: drive
    integrator: { timestep: 0.05 }
    thermostat:
      method: hydrodynamic
      temperature: ${T}
      radius: 1
      viscosity: 0.07957747154594767 # 1/4π
      drive: [{ circling: "${force}", torque: [0, 0, "${torque}"] }]
    duration: ${duration}
output:
  directory: out/driven-ring
  log: { every: 10 }
  trajectory: { file: ring.xyz, every: 10 }
