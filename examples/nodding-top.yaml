# A solid cone that spins on its tip. Let go at a tilt, it falls, swerves and rises again: it precesses and nods.
# Reduced units take any consistent set: here kg, m and s.
units: reduced
precision: double
models:
  cone: # 0.1 m high and 0.05 m in radius. The origin is the centre of mass.
    mass: 0.7
    inertia: [0.000525, 0.000525, 0.000525]
    pivot: [0, 0, -0.075]
    sites:
      - { name: tip, position: [0, 0, -0.075] }
      - { name: mark, position: [0.04, 0, 0.025] }
system:
  bodies:
    - model: cone
      orientation: [0.9659258262890683, 0.25881904510252074, 0, 0] # 30 degrees about x
      angularVelocity: [0, -110, 190.5255888325765] # 220 about its own axis
forces:
  gravity: { acceleration: [0, 0, -9.81] }
stages:
  - name: spin
    integrator: { method: verlet, rotor: exact, timestep: 0.001 }
    duration: 3
output:
  directory: out/nodding-top
  log: { every: 3 }
