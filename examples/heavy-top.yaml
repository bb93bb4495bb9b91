# A solid cone that spins on its tip and precesses steadily, 60 degrees from the vertical, at 10 rad/s.
# Xu 2019, Eqs. 83-86. Reduced units take any consistent set: here kg, m and s.
units: reduced
precision: double
models:
  cone: # 0.1 m high, 0.05 m in radius, 2700 kg/m³. The origin is the centre of mass.
    mass: 0.7068583470577035
    inertia: [0.0005301437602932776, 0.0005301437602932776, 0.0005301437602932776]
    pivot: [0, 0, -0.075]
    sites:
      - { name: tip, position: [0, 0, -0.075] }
      - { name: base, position: [0, 0, 0.025] }
      - { name: rim, position: [0.05, 0, 0.025] }
system:
  bodies:
    - model: cone
      orientation: [0.8660254037844386, 0.5, 0, 0] # 60 degrees about x
      angularVelocity: [0, -117.43304475316987, 77.8] # 135.6 about its own axis, and 10 about z
forces:
  gravity: { acceleration: [0, 0, -9.81] }
stages:
  - integrator: { method: rkn6-14, timestep: 0.005 }
    duration: 1
output:
  directory: out/heavy-top
  log: { every: 2 }
  trajectory: { file: top.xyz, every: 1 }
