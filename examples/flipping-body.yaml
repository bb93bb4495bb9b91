# A free body, spun almost exactly about its middle axis. That spin is unstable, so the body keeps turning over,
# while its energy and its angular momentum stay as they are.
units: reduced
precision: double
models:
  book:
    mass: 1
    inertia: [1, 2.2, 3]
    sites: [{ name: centre }]
system:
  bodies:
    - { model: book, orientation: [0.7071067811865476, 0.7071067811865476, 0, 0], angularVelocity: [0.12, 0, 4] }
stages:
  - name: tumble
    integrator: { method: verlet, rotor: dlm, timestep: 0.01 }
    duration: 60
output:
  directory: out/flipping-body
  log: { every: 3 }
