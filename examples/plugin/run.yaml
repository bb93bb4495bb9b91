# Nitrogen on grooves, with the methods of this plug-in. The parameters are for show, and fit no experiment.
plugins: [rb-plugin-example]
system:
  pack: { bare-nitrogen: 108 }
  density: 0.8 g/cm^3
  temperature: 80 K
forces:
  morse: { depth: 0.3 kJ/mol, steepness: 16 /nm, distance: 3.7 Å, cutoff: 8 Å }
  substrate: { amplitude: 0.2 kJ/mol, period: 0.6 nm }
stages:
  - { name: relax, minimize: {} }
  - name: move
    integrator: { method: example-position-verlet, timestep: 4 fs }
    duration: 2 ps
