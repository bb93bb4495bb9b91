# A particle in a tilted double well, whose barrier it would hardly ever cross at the temperature 1:
#   rb exchange double-well.yaml --temperatures 1:8:4 --every 10 --coordinate x:0
units: reduced
variables: { steps: 200000 }
models:
  particle: { sites: [{ name: P, mass: 1 }] }
system:
  bodies: [{ model: particle, position: [1, 0, 0] }]
  temperature: 1
forces:
  oneBody: { energy: "10 * (x^2 - 1)^2 + x + 10 * (y^2 + z^2)" }
stages:
  - name: sample
    integrator: { timestep: 0.03 }
    thermostat: { method: langevin, friction: 2 }
    steps: ${steps}
