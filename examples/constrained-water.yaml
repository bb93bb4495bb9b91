# 216 TIP3P waters held by SETTLE, at a step of 7 fs with the leapfrog middle scheme.
models:
  water: { from: tip3p, treatment: constrained }
system: { pack: { water: 216 }, density: 0.997 g/cm^3, temperature: 298 K }
stages:
  - { name: relax, minimize: { steps: 30 } }
  - { name: equilibrate, thermostat: { method: langevin, friction: 20 /ps }, duration: 2 ps }
  - name: sample
    integrator: { method: lf-middle, timestep: 7 fs, halfStepMomenta: true }
    thermostat: { method: langevin, friction: 5 /ps }
    duration: 14 ps
output:
  directory: out/constrained-water
  log: { every: 10 }
