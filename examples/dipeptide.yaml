# Alanine dipeptide in generalised Born solvent, with the bonds to hydrogen constrained, after
# Zhang, Liu, Yan, Tuckerman & Liu, J. Phys. Chem. A 123, 6056 (2019). Its potential of mean force along ψ:
#   rb exchange dipeptide.yaml --temperatures 273K:600K:10 --spacing inverse --every 50 \
#     --coordinate torsion:6,8,14,16 --at 300K --bins 12
variables: { duration: 60 ps }
system:
  bodies: [{ model: alanine-dipeptide }]
  temperature: 300 K
forces:
  lj: {}
  coulomb: {}
  generalizedBorn: { method: obc2 }
stages:
  - name: sample
    integrator: { method: vv-middle, timestep: 3 fs }
    thermostat: { method: langevin, friction: 1 /ps }
    constraints: { method: auto, tolerance: 1e-8 }
    duration: ${duration}
output:
  directory: out/dipeptide
  trajectory: { file: trajectory.xtc, every: 500 }
