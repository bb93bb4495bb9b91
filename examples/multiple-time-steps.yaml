# 216 flexible q-SPC/Fw waters on three time steps: 0.5 fs for the bonds, 2 fs for pairs and 4 fs for the mesh.
system: { pack: { q-spc-fw: 216 }, density: 0.997 g/cm^3, temperature: 298 K }
stages:
  - { name: relax, minimize: { steps: 30 } }
  - name: equilibrate
    integrator: { timestep: 2 fs }
    levels: [{ forces: [bonded], substeps: 4 }, { forces: [lj, coulomb] }]
    thermostat: { method: langevin, friction: 20 /ps }
    duration: 2 ps
  - name: sample
    integrator: { timestep: 4 fs }
    levels:
      - { forces: [bonded], substeps: 4 }
      - { forces: [lj, coulomb.real], substeps: 2 }
      - { forces: [coulomb.mesh] }
    thermostat: middle-sinr
    duration: 2 ps
output:
  directory: out/multiple-time-steps
  log: { every: 10 }
