# The rig `raft`, put together in a hurry. All above `simulation` is what its builders believe, and is that rig's own.
# It fails `station-keeping` until it has been calibrated: docs/calibration-raft.md tells how.
version: 1
name: raft-crooked
summary: The raft with a skewed scanner, a mis-measured wall and a weak thruster
kind: raft
rate_hz: 50

# A device whose port is left empty is emulated. A trial with real thrusters needs real sensors too.
# One that sends nothing for hold_after_s idles the thrusters; after stop_after_s the run is stopped.
devices:
  scanner:
    model: hokuyo-urg
    port:                  # /dev/ttyACM0
    mount: {x_m: 0, y_m: 0, yaw_deg: 0}
    hold_after_s: 1.0
    stop_after_s: 4.0
    emulator:              # What is really so.
      latency_s: 0.028
  imu:
    model: crossbow-dmu
    port:                  # /dev/ttyUSB0
    mount: {x_m: -0.08, y_m: 0, yaw_deg: 0}
    hold_after_s: 0.6
    stop_after_s: 4.0
    emulator:
      latency_s: 0.012
      gyro: {scale_error: 0, matrix: [1, 0, 0.004, 0, 1, -0.007, 0, 0, 1.02]}
      accelerometer: {scale_error: 0}
  thrusters:
    model: pololu-maestro
    port:                  # /dev/ttyACM1
    channels: [0, 1, 2, 3] # in the order of the layout below
    crc: false             # as stored in the Maestro; turning it on there and here is safer
    # emergency_stop_channel: 5
    hold_after_s: 0.4
    stop_after_s: 1.0
  encoders:                # The truth. Without this device, what needs truth is "not measured".
    model: usdigital-qsb
    axes:
      x:
        port:              # /dev/ttyUSB1
        counts_per_m: 50000
      y:
        port:              # /dev/ttyUSB2
        counts_per_m: 50000
      yaw:
        port:              # /dev/ttyUSB3
        counts_per_turn: 20000
    hold_after_s: 0.6
    stop_after_s: 4.0

mass_kg: 12
inertia_kg_m2: 0.5

thrusters:                 # T200 at 12 V, unless curve_us_n is given
  max_thrust_n: 15
  max_rate_n_s: 150
  lag_s: 0.1
  preload_n: 1.2           # They push against each other by this much, to stay clear of their dead band.
  layout:
    - {name: front left,  x_m:  0.15, y_m:  0.12, yaw_deg: -45}
    - {name: front right, x_m:  0.15, y_m: -0.12, yaw_deg:  45}
    - {name: rear left,   x_m: -0.15, y_m:  0.12, yaw_deg:  45}
    - {name: rear right,  x_m: -0.15, y_m: -0.12, yaw_deg: -45}

# The dock. Encoders that have lost power take their origin here, so the raft must then start in it.
start: {x_m: -0.12, y_m: -1.05, yaw_deg: 90}
homing:
  method: dock

wall:
  - {shape: parabola, a_per_m: -0.590551, vertex_m: [0, 0], x_range_m: [-0.6, 0.6]}
  - {shape: polyline, points_m: [[-1, 0.1], [-1, -2.4], [1, -2.4], [1, 0.1], [-1, 0.1]]}   # the tank

workspace:                 # of the raft's centre
  x_m: [-0.75, 0.75]
  y_m: [-2.15, -0.25]
  wall_clearance_m: 0.25
  max_speed_m_s: 0.8

# What is really so in the simulated tank. No estimator or task sees any of it, and no seed changes it.
simulation:
  added_mass_kg: [2.5, 3.5]        # surge, sway
  added_inertia_kg_m2: 0.1
  drag_n_s_m: [3, 4]
  drag_n_s2_m2: [15, 20]
  yaw_drag_n_m_s: 0.15
  yaw_drag_n_m_s2: 0.2
  thruster_gains: [1.02, 0.55, 0.97, 1.01]
  thruster_gain_spread: 0
  thruster_lags_s: [0.1, 0.16, 0.11, 0.1]
  thruster_dead_bands_us: [[1455, 1545], [1441, 1561], [1459, 1540], [1452, 1544]]
  current_m_s: 0.01
  radius_m: 0.2
  mount_errors:
    scanner: {x_m: 0.012, y_m: -0.008, yaw_deg: 3}
    imu: {x_m: 0.003, y_m: 0.002, yaw_deg: 0.5}
  carriage: {x_m: 0.009, y_m: -0.006, yaw_deg: 0.7}
  wall:
    - {shape: parabola, a_per_m: -0.56, vertex_m: [0, 0], x_range_m: [-0.61, 0.585]}
    - {shape: polyline, points_m: [[-0.99, 0.11], [-1.015, -2.39], [0.99, -2.41], [1.01, 0.095], [-0.99, 0.11]]}
  pushes:                          # timed from when the raft leaves its dock
    - {at_s: 50, duration_s: 0.6, force_n: [14, 0]}
    - {at_s: 85, duration_s: 0.6, force_n: [0, -14]}
    - {at_s: 120, duration_s: 0.5, torque_n_m: 1.6}
