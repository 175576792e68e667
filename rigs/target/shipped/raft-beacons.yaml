# The raft in a wide basin, with a camera and a modem in place of its scanner, and a towed target that carries beacons.
# World: the middle of the basin is the origin. Raft and target: x forward, y left.
# docs/formation.md has the target's keys, and docs/raft.md the raft's.
version: 1
name: raft-beacons
summary: The raft with a camera and a modem, behind a towed target with six beacons
kind: raft
rate_hz: 50

# A device whose port is left empty is emulated.
devices:
  camera:
    model: ir-camera
    port:                  # /dev/video0
    # calibration: camera.yaml  # a real camera needs one: ROS, OpenCV or Kalibr
    mount: {x_m: 0.15, y_m: 0, yaw_deg: 0}   # upright and level, looking along the mount's x
    hold_after_s: 2.5      # Longer than the task takes to brake, since a hold lets the raft coast.
    stop_after_s: 4.0
  modem:
    model: nmea-modem
    port:                  # /dev/ttyUSB4
    mount: {x_m: -0.1, y_m: 0, yaw_deg: 0}
    hold_after_s: 15       # Several exchanges in a row may be lost.
    stop_after_s: 20
  imu:
    model: crossbow-dmu
    port:                  # /dev/ttyUSB0
    mount: {x_m: -0.08, y_m: 0, yaw_deg: 0}
    hold_after_s: 0.6
    stop_after_s: 4.0
  thrusters:
    model: pololu-maestro
    port:                  # /dev/ttyACM1
    channels: [0, 1, 2, 3] # in the order of the layout below
    hold_after_s: 0.4
    stop_after_s: 1.0
  encoders:                # The raft's truth,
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
  target_encoders:         # and the target's. Without both, what needs truth is "not measured".
    model: usdigital-qsb
    axes:
      x:
        port:              # /dev/ttyUSB5
        counts_per_m: 50000
      y:
        port:              # /dev/ttyUSB6
        counts_per_m: 50000
      yaw:
        port:              # /dev/ttyUSB7
        counts_per_turn: 40000
    hold_after_s: 4.0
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

# Encoders that have lost power take their origin at `start`, here and under `target`. Nothing confirms it on this rig,
# so both vehicles must then be there.
start: {x_m: -1.85, y_m: -2.35, yaw_deg: 10}

target:
  start: {x_m: 0, y_m: -2.15, yaw_deg: 0}
  contact_m: 0.55          # the two touch when their origins are this close
  modem_m: [0.1, 0, 0]
  beacons_m:               # Irregular, so that steady lights can be told apart, and not in one plane.
    - [-0.25, -0.03, -0.02]
    - [-0.18, 0.20, 0.03]
    - [-0.12, -0.21, 0.07]
    - [0.15, 0.06, 0.24]
    - [0.05, -0.13, -0.17]
    - [-0.02, 0.13, -0.11]

wall:
  - {shape: polyline, points_m: [[-4.2, -4.2], [4.2, -4.2], [4.2, 4.2], [-4.2, 4.2], [-4.2, -4.2]]}

workspace:                 # of the raft's centre, by the encoders
  x_m: [-3.7, 3.7]
  y_m: [-3.7, 3.7]
  max_speed_m_s: 0.8

# What is really so in the simulated basin. No estimator or task sees any of it.
simulation:
  added_mass_kg: [2.5, 3.5]        # surge, sway
  added_inertia_kg_m2: 0.1
  drag_n_s_m: [3, 4]
  drag_n_s2_m2: [15, 20]
  yaw_drag_n_m_s: 0.15
  yaw_drag_n_m_s2: 0.2
  thruster_lag_s: 0.1
  thruster_gain_spread: 0.05
  current_m_s: 0.01
  radius_m: 0.2
  mount_errors:
    camera: {x_m: 0.001, y_m: -0.001, yaw_deg: 0.2}
    imu: {x_m: 0.003, y_m: 0.002, yaw_deg: 0.5}
  target:                          # It sets off when the raft does, and weaves round a circle 4.3 m across.
    speed_m_s: 0.15
    turn_deg_s: 4
    weave_deg: 12
    weave_period_s: 18
    beacon_error_m: 0.0003
