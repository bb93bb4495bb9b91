# A droplet of 27 TIP4P waters in a vacuum. With no box, every pair of sites interacts.
system:
  lattice: { model: tip4p, kind: sc, cells: [3, 3, 3], spacing: 0.3 nm, orientation: random }
  box: none
  temperature: 200 K
stages:
  - { name: relax, minimize: { steps: 30 } }
  - name: sample
    integrator: { method: verlet, timestep: 2 fs }
    thermostat: { method: langevin, friction: 5 /ps }
    duration: 20 ps
output:
  directory: out/water-cluster
  log: { every: 4 }
