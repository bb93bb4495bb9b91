# Rigid trimers in two dimensions: a large disc with two small ones, 120° apart. They melt from a lattice, and are
# then pressed into a dense liquid. Afterwards: rb analyze out/trimers rdf
units: reduced
dimensions: 2
variables: { steps: 10000 }
models:
  trimer:
    mass: 1
    inertia: [0, 0, 1.65]
    sites:
      - { name: A, position: [0, 0, 0], sigma: 2, epsilon: 1 }
      - { name: B, position: [0.8660254037844386, 0.5, 0], sigma: 1.275112, epsilon: 1 }
      - { name: B, position: [-0.8660254037844386, 0.5, 0], sigma: 1.275112, epsilon: 1 }
system:
  lattice: { model: trimer, kind: triangular, cells: [16, 10], spacing: 3.1 }
  temperature: 3
forces:
  lj: { cutoff: 2.5, tail: false }
stages:
  - name: melt
    integrator: { timestep: 0.002 }
    thermostat: langevin
    steps: 2000
  - name: press
    integrator: { timestep: 0.002 }
    thermostat: langevin
    barostat: { method: cell-rescaling, pressure: 13.5, compressibility: 0.01, every: 10, couplingTime: 1 }
    steps: ${steps}
output:
  directory: out/trimers
  trajectory: { file: trajectory.gsd, every: 250 }
