# A tumbling satellite under a planet's gravity-gradient torque.
# Celledoni, Fassò, Säfström & Zanna 2008, Sec. 3.3.2. Reduced units take any consistent set: here kg, m and s.
units: reduced
precision: double
models:
  satellite:
    mass: 10000 # The rotation does not depend on it.
    inertia: [17000, 37000, 54000]
    sites: # Markers on the principal axes, for the trajectory.
      - { name: X, position: [1, 0, 0] }
      - { name: Y, position: [0, 1, 0] }
      - { name: Z, position: [0, 0, 1] }
system:
  bodies:
    - { model: satellite, angularVelocity: [15, -15, 15] }
forces:
  gravityGradient: { mu: 3.986e14, radius: 1.5e5 }
stages:
  - integrator: { method: rkn6-14, timestep: 0.05 }
    duration: 10
output:
  directory: out/satellite
  log: { every: 2 }
  trajectory: { file: satellite.xyz, every: 1 }
