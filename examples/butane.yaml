# Liquid butane as TraPPE united atoms: constrained bonds, harmonic angles, a torsion, and no 1-4 pairs.
# Martin & Siepmann, J. Phys. Chem. B 102, 2569 (1998).
models:
  butane:
    treatment: constrained
    sites:
      - { name: CH3, element: C, position: [0, 0, 0], mass: 15.035, sigma: 0.375, epsilon: 98 kB*K }
      - { name: CH2, element: C, position: [0.1292, 0.0839, 0], mass: 14.027, sigma: 0.395, epsilon: 46 kB*K }
      - { name: CH2, element: C, position: [0.2583, 0, 0], mass: 14.027, sigma: 0.395, epsilon: 46 kB*K }
      - { name: CH3, element: C, position: [0.3875, 0.0839, 0], mass: 15.035, sigma: 0.375, epsilon: 98 kB*K }
    bonds:
      - { sites: [0, 1], length: 0.154 }
      - { sites: [1, 2], length: 0.154 }
      - { sites: [2, 3], length: 0.154 }
    angles:
      - { sites: [0, 1, 2], k: 62500 kB*K, angle: 114 deg }
      - { sites: [1, 2, 3], k: 62500 kB*K, angle: 114 deg }
    torsions:
      - { sites: [0, 1, 2, 3], k: 355.03 kB*K, n: 1 }
      - { sites: [0, 1, 2, 3], k: -68.19 kB*K, n: 2, phase: 180 deg }
      - { sites: [0, 1, 2, 3], k: 791.32 kB*K, n: 3 }
    excludeWithin: 3
system: { pack: { butane: 150 }, density: 0.6 g/cm^3, temperature: 273 K }
forces:
  lj: { cutoff: 1.4 nm }
stages:
  - { name: relax, minimize: { steps: 20 } }
  - { name: sample, integrator: { timestep: 4 fs }, thermostat: { method: langevin, friction: 2 /ps }, duration: 20 ps }
output:
  directory: out/butane
