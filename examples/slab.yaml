# A slab of TIP4P/2005 water with two surfaces: a lattice, then a longer box.
# Afterwards: rb analyze out/slab surface-tension
variables: { duration: 300 ps }
system:
  lattice: { model: tip4p-2005, kind: bcc, cells: [5, 5, 7], orientation: random }
  density: 0.994 g/cm^3
  box: [1.96, 1.96, 6]
  temperature: 300 K
forces:
  lj: { cutoff: 0.9 nm } # a slab gets no tail correction
  coulomb: { method: pme, cutoff: 0.9 nm }
stages:
  - { name: relax, minimize: { steps: 50 } }
  - { name: melt, thermostat: { method: langevin, friction: 5 /ps }, duration: 15 ps }
  - { name: sample, thermostat: { method: bussi }, duration: "${duration}" }
output:
  directory: out/slab
  log: { every: 10, columns: [pressureTensor] }
