# Completes the manual's fragments in reduced units, with the models that they name.
units: reduced
models:
  solvent: { sites: [{ name: S, mass: 1, sigma: 1, epsilon: 1 }] }
  colloid: { sites: [{ name: C, mass: 1, sigma: 1, epsilon: 1 }] }
  rod: { mass: 1, inertia: [0.5, 0.5, 0], sites: [{ name: R, sigma: 1, epsilon: 1, dipole: 1 }] }
  donor: { mass: 1, inertia: [0.5, 0.5, 0], sites: [{ name: H, sigma: 1, epsilon: 1 }] }
  acceptor: { mass: 1, inertia: [0.5, 0.5, 0], sites: [{ name: O, sigma: 1, epsilon: 1 }] }
  swimmer: { mass: 1, inertia: [0.4, 0.4, 0.4], sites: [{ name: B, sigma: 1, epsilon: 1 }] }
  spinner: { mass: 1, inertia: [0.4, 0.4, 0.4], sites: [{ name: B, sigma: 1, epsilon: 1 }] }
system:
  box: 9
  pack: { solvent: 4, colloid: 2, rod: 4, donor: 2, acceptor: 2, swimmer: 1, spinner: 1 }
  temperature: 1
forces: { wca: {} }
stages:
  - { integrator: { timestep: 0.002 }, steps: 100 }
