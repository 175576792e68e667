# A raft with the example's rangefinder, before a flat wall.
version: 1
name: rangefinder-raft
kind: raft
rate_hz: 50
devices:
  rangefinder: {model: rangefinder, port: }
  imu: {model: xsens-mti, port: }
  thrusters: {model: pololu-maestro, port: , channels: [0, 1, 2, 3]}
  encoders:
    model: usdigital-qsb
    axes:
      x: {port: , counts_per_m: 50000}
      y: {port: , counts_per_m: 50000}
      yaw: {port: , counts_per_turn: 20000}
mass_kg: 12
inertia_kg_m2: 0.5
thrusters:
  max_thrust_n: 15
  preload_n: 1.2
  layout:
    - {name: front left,  x_m:  0.15, y_m:  0.12, yaw_deg: -45}
    - {name: front right, x_m:  0.15, y_m: -0.12, yaw_deg:  45}
    - {name: rear left,   x_m: -0.15, y_m:  0.12, yaw_deg:  45}
    - {name: rear right,  x_m: -0.15, y_m: -0.12, yaw_deg: -45}
start: {x_m: 0, y_m: -1, yaw_deg: 90}
wall:
  - {shape: polyline, points_m: [[-1, 0], [1, 0]]}
workspace: {x_m: [-0.75, 0.75], y_m: [-2, -0.25]}
simulation:
  added_mass_kg: [2.5, 3.5]
  drag_n_s_m: [3, 4]
  yaw_drag_n_m_s: 0.15
  # Nothing here measures a drift along the wall, so the water is still and the thrusters are alike.
  current_m_s: 0
  thruster_gain_spread: 0
