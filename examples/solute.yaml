# One rigid benzene from an XYZ file, in a box that is then filled with water.
models:
  benzene:
    file: benzene.xyz
    types:
      C: { sigma: 3.55 Å, epsilon: 0.07 kcal/mol, charge: -0.115 }
      H: { sigma: 2.42 Å, epsilon: 0.03 kcal/mol, charge: 0.115 }
system:
  bodies: [{ model: benzene, position: [1, 1, 1] }]
  box: 2 nm
  pack: { tip4p: fill }
  density: 0.997 g/cm^3
  temperature: 298 K
stages:
  - { name: relax, minimize: { steps: 20 } }
  - { name: settle, thermostat: { method: langevin, friction: 5 /ps }, duration: 2 ps }
  - { name: sample, thermostat: langevin, barostat: monte-carlo, duration: 8 ps }
output:
  directory: out/solute
  trajectory: { file: trajectory.dcd, every: 0.2 ps }
