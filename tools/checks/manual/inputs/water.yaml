# The water.yaml of the manual's commands.
variables: { T: 298 K, model: tip4p }
models:
  water: { from: "${model}" }
system: { box: 1.9 nm, pack: { water: 40 }, temperature: "${T}" }
stages:
  - { name: relax, minimize: {} }
  - { name: settle, thermostat: { method: langevin, temperature: "${T}" }, steps: 100 }
  - { name: sample, steps: 100 }
