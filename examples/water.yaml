# Liquid water at room temperature: 216 rigid TIP4P molecules with PME, for 10 ps.
system: { pack: { tip4p: 216 }, density: 0.997 g/cm^3, temperature: 298 K }
stages:
  - { name: relax, minimize: { steps: 20 } }
  - { name: equilibrate, thermostat: { method: langevin, friction: 5 /ps }, duration: 4 ps }
  - { name: sample, thermostat: { method: langevin, friction: 1 /ps }, duration: 6 ps }
output:
  directory: out/water
  log: { every: 20 }
  trajectory: { file: trajectory.dcd, every: 0.2 ps }
