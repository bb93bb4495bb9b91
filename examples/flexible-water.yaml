# 216 flexible q-SPC/Fw waters at room temperature, for 2 ps. The O-H stretch needs a short step.
system: { pack: { q-spc-fw: 216 }, density: 0.997 g/cm^3, temperature: 298 K }
stages:
  - { name: relax, minimize: { steps: 20 } }
  - name: sample
    integrator: { timestep: 0.5 fs }
    thermostat: { method: langevin, friction: 5 /ps }
    duration: 2 ps
output:
  directory: out/flexible-water
