# Colloids with a repulsive core and two sticky patches at their poles, which join them into chains.
units: reduced
variables: { T: 0.1 }
models:
  colloid:
    mass: 1
    inertia: [0.1, 0.1, 0]
    sites:
      - { name: core, position: [0, 0, 0], sigma: 1, epsilon: 1 }
      - { name: patch, position: [0, 0, 0.5] }
      - { name: patch, position: [0, 0, -0.5] }
system: { pack: { colloid: 100 }, density: 0.3, temperature: "${T}" }
forces:
  core: { kind: wca, between: [colloid.core, colloid.core] }
  patch:
    kind: pair
    between: [colloid.patch, colloid.patch]
    energy: -depth * exp(-(r / width)^2)
    parameters: { depth: 1.5, width: 0.25 }
    cutoff: 0.75
stages:
  - { name: assemble, integrator: { timestep: 0.01 }, thermostat: { method: langevin, friction: 0.5 }, steps: 10000 }
output:
  directory: out/patchy-colloids
  trajectory: { file: trajectory.gsd, every: 500 }
