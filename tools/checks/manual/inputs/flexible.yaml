# Completes the manual's fragments of a model, under models.water.
models:
  water:
    treatment: flexible
    sites:
      - { name: O, position: [0, 0, 0], mass: 15.9994, sigma: 0.315, epsilon: 0.65 }
      - { name: H, position: [0.0757, 0.0586, 0], mass: 1.008, charge: 0.52 }
      - { name: H, position: [-0.0757, 0.0586, 0], mass: 1.008, charge: 0.52 }
      - { name: M, position: [0, 0.015, 0], charge: -1.04 }
    bonds: [{ sites: [0, 1], k: 500000, length: 0.09572 }, { sites: [0, 2], k: 500000, length: 0.09572 }]
    angles: [{ sites: [1, 0, 2], k: 628, angle: 104.52 deg }]
system: { box: 2 nm, pack: { water: 20 }, temperature: 298 K }
stages:
  - { integrator: { timestep: 0.5 fs }, steps: 100 }
