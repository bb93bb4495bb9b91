# Makes conf.gro and traj.xtc, which stand for another engine's files.
models:
  SOL: { from: tip3p }
system: { box: 1.9 nm, pack: { SOL: 40 }, temperature: 298 K }
stages:
  - { minimize: { steps: 20 } }
  - { thermostat: bussi, steps: 200 }
output: { directory: other-engine, trajectory: { file: traj.xtc, every: 4 } }
