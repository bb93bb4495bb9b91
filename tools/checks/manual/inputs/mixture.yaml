# Completes the manual's fragments about two kinds of bead.
units: reduced
models:
  small: { sites: [{ name: S, mass: 1, sigma: 1 }] }
  large: { sites: [{ name: L, mass: 1, sigma: 1.5 }] }
system: { box: 7, pack: { small: 10, large: 10 }, temperature: 1 }
stages:
  - { integrator: { timestep: 0.002 }, steps: 100 }
