# The raft with the sensors of Garcia, Puig, Ridao and Cufi, "Augmented State Kalman Filtering for AUV Navigation":
# a camera and an altimeter that look down. World: the dock is the origin. Raft: x forward, y left.
# Every key is in docs/rig-file.md, docs/raft.md, docs/devices.md, docs/camera.md and docs/survey.md.
version: 1
name: raft-survey
summary: The 12 kg raft with a down-looking camera and an altimeter, in a basin of 7 x 6 m
kind: raft
rate_hz: 50

# A device whose port is left empty is emulated. A trial with real thrusters needs real sensors too.
# One that sends nothing for hold_after_s idles the thrusters; after stop_after_s the run is stopped.
devices:
  camera:                  # It looks straight down. At a yaw of 0, the top of its picture is forward.
    model: floor-camera
    port:                  # /dev/video0
    mount: {x_m: 0.1, y_m: 0, yaw_deg: 0}
    rate_hz: 5
    latency_s: 0.03
    log_images_hz: 0.5
    intrinsics: {width_px: 640, height_px: 480, fx_px: 500, fy_px: 500, cx_px: 322.5, cy_px: 237.5, distortion: [-0.1, 0.02, 0, 0]}
    hold_after_s: 1.0
    stop_after_s: 4.0
    emulator:              # The true lens, which no calibration gets quite right.
      intrinsics: {width_px: 640, height_px: 480, fx_px: 500.6, fy_px: 500.6, cx_px: 323.1, cy_px: 236.9, distortion: [-0.101, 0.02, 0.0002, -0.0001]}
      floor:
        picture:           # A picture of your own floor, in place of a generated one.
        width_m: 8
        centre_m: [2, 1.5]
  altimeter:               # At the camera's height.
    model: ping1d
    port:                  # /dev/ttyUSB0
    mount: {x_m: 0.02, y_m: 0, yaw_deg: 0}
    speed_of_sound_m_s: 1480   # fresh water at 20 C
    hold_after_s: 2.0
    stop_after_s: 6.0
    emulator:
      speed_of_sound_m_s: 1476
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
hull:                      # Roughly known, with the water that moves along. `hil calibrate thrusters` measures it.
  mass_kg: [14, 15]
  inertia_kg_m2: 0.55
  drag_n_s_m: [3.5, 3.5]
  drag_n_s2_m2: [13, 18]
  yaw_drag_n_m_s: 0.1
  yaw_drag_n_m_s2: 0.2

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

# The dock. The camera cannot tell where it starts, so the raft must start here.
start: {x_m: 0, y_m: 0, yaw_deg: 0}
homing:
  method: dock

wall:
  - {shape: polyline, points_m: [[-1.5, -1.5], [5.5, -1.5], [5.5, 4.5], [-1.5, 4.5], [-1.5, -1.5]]}   # the basin

workspace:                 # of the raft's centre
  x_m: [-0.8, 4.8]
  y_m: [-0.8, 3.8]
  wall_clearance_m: 0.5
  max_speed_m_s: 0.8

safety:                    # Drift grows until the path crosses itself.
  max_sigma_m: 0.4
  max_error_m: 0.5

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
    camera: {x_m: 0.001, y_m: -0.001, yaw_deg: 0.1}
  floor:
    depth_m: 1.5                   # below the sensors
    relief_m: 0.015                # RMS
    relief_length_m: 3
    tilt_deg: [0.3, -0.2]          # The raft does not float quite level: roll, pitch.
