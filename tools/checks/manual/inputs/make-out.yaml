# Makes the directory out of the manual's commands.
system: { box: 1.9 nm, pack: { tip4p: 40 }, temperature: 298 K }
stages:
  - { name: relax, minimize: { steps: 20 } }
  - { name: sample, thermostat: bussi, steps: 200 }
output: { log: { every: 4 }, trajectory: { file: trajectory.xtc, every: 4 } }
