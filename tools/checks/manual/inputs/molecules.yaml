# Completes the manual's fragments in physical units, with the models that they name.
models:
  water: { from: tip3p }
  guest: { from: methanol }
system: { box: 2.1 nm, pack: { tip4p: 40, water: 4, co2: 2, guest: 1 }, temperature: 298 K }
stages:
  - minimize: {}
  - steps: 100
