# Liquid carbon dioxide, with its model from a GROMACS topology.
system:
  topology: carbon-dioxide.top
  pack: { CO2: 200 }
  density: 1.05 g/cm^3
  temperature: 250 K
stages:
  - { name: relax, minimize: {} }
  - name: sample
    integrator: { timestep: 4 fs }
    thermostat: { method: langevin, temperature: 250 K }
    duration: 10 ps
