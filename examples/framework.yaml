# CO2 in the cages of a zeolite that is held still. The cell and the charges come from the CIF.
models:
  zeolite:
    file: framework.cif
    treatment: fixed
    types:
      Si: { sigma: 2.3 Å, epsilon: 22 kB*K }
      O: { sigma: 3.3 Å, epsilon: 53 kB*K }
  co2:
    sites:
      - { name: C, position: [0, 0, 0], mass: 12.011, charge: 0.7, sigma: 0.28, epsilon: 0.2245 }
      - { name: O, position: [0.116, 0, 0], mass: 15.9994, charge: -0.35, sigma: 0.305, epsilon: 0.6568 }
      - { name: O, position: [-0.116, 0, 0], mass: 15.9994, charge: -0.35, sigma: 0.305, epsilon: 0.6568 }
system:
  bodies: [{ model: zeolite }]
  replicate: [2, 2, 2]
  pack: { co2: 24 }
  temperature: 300 K
forces:
  lj: { cutoff: 1.1 nm, tail: false }
  coulomb: { cutoff: 1.1 nm }
stages:
  - { name: relax, minimize: { steps: 20 } }
  - { name: sample, thermostat: langevin, duration: 10 ps }
output:
  directory: out/framework
  trajectory: { file: guests.xyz, every: 0.2 ps, select: co2 }
