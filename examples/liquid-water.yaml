# Liquid water at room temperature: 216 rigid TIP4P molecules, with particle-mesh Ewald.
system: { pack: { tip4p: 216 }, density: 0.997 g/cm^3, temperature: 298 K }
forces:
  lj: { cutoff: 0.9 nm }
  coulomb: { method: pme, cutoff: 0.9 nm }
stages:
  - { name: relax, minimize: { steps: 20 } }
  - name: sample
    integrator: { method: verlet, timestep: 2 fs }
    thermostat: { method: langevin, friction: 5 /ps }
    duration: 10 ps
output:
  directory: out/liquid-water
  log: { every: 4 }
