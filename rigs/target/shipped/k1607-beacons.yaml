# The floating vehicle of `k1607-floating` with a modem, behind a target that carries beacons. Its joint limits are assumed.
# docs/formation.md has the target's keys, docs/floating-press.md the vehicle's, and docs/arm.md the arm's.
version: 1
name: k1607-beacons
summary: The K-1607 playing a vehicle with a camera and a modem, behind a target with six beacons
kind: floating-arm
rate_hz: 500

devices:
  # A device whose port is left empty is emulated.
  arm:
    model: joint-stream
    port:                       # 192.168.1.20:30100: the bridge to the arm's controller (docs/joint-stream.md)
    watchdog_s: 0.35            # the arm stops itself when no command has come for this long
    hold_after_s: 0.06          # brake when the newest reading is this old,
    stop_after_s: 1.0           # and end the run when it is this old
  camera:
    model: ir-camera
    port:                       # /dev/video0
    # calibration: camera.yaml  # a real camera needs one: ROS, OpenCV or Kalibr
    hold_after_s: 1.0
    stop_after_s: 4.0
    mount:                      # the camera in the tool's frame; it looks along its z
      position_m: [-0.04, 0, -0.07]
      rpy_deg: [0, 0, 0]
    emulator:                   # The true lens, which no calibration gets quite right.
      intrinsics: {width_px: 640, height_px: 480, fx_px: 500.6, fy_px: 500.6, cx_px: 323.0, cy_px: 236.5, distortion: [-0.251, 0.09, 0.001, -0.0006]}
  imu:
    model: xsens-mti
    port:                       # /dev/ttyUSB0
    hold_after_s: 0.1
    stop_after_s: 2.0
    mount:                      # the IMU in the tool's frame: upright, with its x along the tool
      position_m: [0, 0.05, -0.12]
      rpy_deg: [0, -90, 90]
  modem:
    model: nmea-modem
    port:                       # /dev/ttyUSB1
    hold_after_s: 15            # Several exchanges in a row may be lost.
    stop_after_s: 20
    mount:
      position_m: [0, 0.1, -0.2]
  target_encoders:              # The target's truth. Without it, what needs truth is "not measured".
    model: usdigital-qsb
    axes:
      x:
        port:                   # /dev/ttyUSB2
        counts_per_m: 50000
      y:
        port:                   # /dev/ttyUSB3
        counts_per_m: 50000
      z:
        port:                   # /dev/ttyUSB4
        counts_per_m: 50000
      yaw:
        port:                   # /dev/ttyUSB5
        counts_per_turn: 40000
    hold_after_s: 4.0
    stop_after_s: 4.0

# The vehicle that the arm plays, on hardware too. Its axes are the tool's.
vehicle:
  mass_kg: 30
  added_mass_kg: [12, 13, 7]
  inertia_kg_m2: 1.4
  centre_m: [0, 0, -0.2]        # of its mass, where the forces act
  linear_drag_n_s_m: 15
  quadratic_drag_n_s2_m2: 60
  turning_drag_n_m_s: 1.5
  max_force_n: 60               # on each axis
  max_torque_n_m: 12
  thrust_lag_s: 0.1
  nominal:                      # what a task is told, beside the centre and the limits
    mass_kg: 40
    inertia_kg_m2: 1.2
    thrust_lag_s: 0.13          # the arm's own lag is part of it
  disturbance:                  # the water, unless the trial gives its own
    current_m_s: 0.04
    surge_m_s: 0.025
    surge_period_s: 7
    eddies_deg_s: 2

arm:
  urdf: k1607.urdf
  tip: tool_plate
  base:                         # the URDF's root in the world, whose z is up
    position_m: [-1.03, 0, 1.25]
    rpy_deg: [0, 0, 180]
  tool:                         # the tool's tip in the frame of the link above; it points along its z
    position_m: [0, 0, 0.1]
  home_deg: [0, 26, 0, 142, 180, 78, -90]  # level, and facing along the world's x
  emergency_stop_input: 1       # a normally closed contact on this digital input; remove the key if there is none

limits:
  joint_speed_deg_s: 60         # or the URDF's, where that is less
  joint_acceleration_deg_s2: 300
  joint_jerk_deg_s3: 6000
  tool_speed_m_s: 0.4
  tool_rate_deg_s: 60

# The tool's tip and the elbow stop short of these.
keep_out:
  - {name: floor, shape: plane, point_m: [0, 0, 0], normal: [0, 0, 1]}
  - {name: pedestal, shape: box, min_m: [-1.28, -0.25, 0], max_m: [-0.78, 0.25, 1.25]}

target:
  # Its encoders take their origin here when they have lost power, so it must then be here.
  start: {x_m: 1.52, y_m: -0.13, z_m: 1.02, yaw_deg: 0}
  contact_m: 0.4                # the two touch when the tool's tip is this close to the target's origin
  modem_m: [0.1, 0, 0]
  beacons_m:                    # Irregular, so that steady lights can be told apart, and not in one plane.
    - [-0.25, -0.03, -0.02]
    - [-0.18, 0.20, 0.03]
    - [-0.12, -0.21, 0.07]
    - [0.15, 0.06, 0.24]
    - [0.05, -0.13, -0.17]
    - [-0.02, 0.13, -0.11]

# What is really so. Only the emulators read this.
simulation:
  servo_lag_s: 0.02
  camera_error:                 # from where `mount` says it is
    position_m: [0.0003, -0.0002, 0.0004]
    rpy_deg: [0.03, -0.04, 0.1]
  imu_error:
    position_m: [0.0005, -0.0004, 0.0003]
    rpy_deg: [0.05, 0.04, -0.06]
  start:                        # Each seed draws a start whose point 0.4 m ahead of the camera lies in this box.
    first_guess_min_m: [0.2, -0.15, 0.94]
    first_guess_max_m: [0.35, 0.05, 1.1]
    tilt_deg: 3
  target:                       # It sets off when the vehicle does, and hovers round a circle within the arm's reach.
    speed_m_s: 0.05
    turn_deg_s: 22
    hovers: true
    weave_deg: 4
    weave_period_s: 14
    heave_m: 0.04
    beacon_error_m: 0.0003
