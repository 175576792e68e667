# The rig `k1607`, just bolted together: its camera sits 5 mm and 2 degrees from where `mount` says, has a focal length
# that is 3 % longer than believed, and is 30 ms later. It fails `button-press` until it has been calibrated:
# docs/calibration-arm.md tells how.
version: 1
name: k1607-crooked
summary: The K-1607 with a camera whose mount, lens and delay are not as believed
kind: arm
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
    hold_after_s: 0.3
    stop_after_s: 2.0
    mount:                      # the camera in the tool's frame; it looks along its z
      position_m: [-0.04, 0, -0.07]
      rpy_deg: [0, 0, 0]
    intrinsics: {width_px: 640, height_px: 480, fx_px: 500, fy_px: 500, cx_px: 322.4, cy_px: 237.1,
                 distortion: [-0.25, 0.09, 0.0008, -0.0005]}
    latency_s: 0.03
    emulator:                   # What is really so.
      intrinsics: {width_px: 640, height_px: 480, fx_px: 515, fy_px: 515, cx_px: 322.4, cy_px: 237.1,
                   distortion: [-0.25, 0.09, 0.0008, -0.0005]}
      latency_s: 0.06

arm:
  urdf: k1607.urdf
  tip: tool_plate
  base:                         # the URDF's root in the world, whose z is up
    position_m: [-1.03, 0, 1.25]
    rpy_deg: [0, 0, 180]
  tool:                         # the tool's tip in the frame of the link above; it points along its z
    position_m: [0, 0, 0.1]
  home_deg: [0, 26, 0, 142, 180, 78, -90]  # well back from the panel, and facing it
  emergency_stop_input: 1       # a normally closed contact on this digital input; remove the key if there is none

limits:
  joint_speed_deg_s: 60         # or the URDF's, where that is less
  joint_acceleration_deg_s2: 300
  joint_jerk_deg_s3: 6000
  tool_speed_m_s: 0.3
  tool_rate_deg_s: 60

# The tool's tip and the elbow stop short of these.
keep_out:
  - {name: floor, shape: plane, point_m: [0, 0, 0], normal: [0, 0, 1]}
  - {name: pedestal, shape: box, min_m: [-1.28, -0.25, 0], max_m: [-0.78, 0.25, 1.25]}

panel:
  rpy_deg: [90, 0, -90]  # z points out of the panel, against the approach; the camera's arc runs along y
  led_to_button_m: [0.04, 0, 0]  # in that frame
  button_radius_m: 0.006
  button_travel_m: 0.003
  tool_spring_m: 0.012          # how far the tool's tip can give
  switch_input: 0               # the digital input that the button closes
  # Truth, for the score alone: the task never sees it. On hardware, jog the tip onto the button to find it.
  surveyed_button_m: [0.5153, 0.006, 1.0189]

# What is really so. Only the emulators read this.
simulation:
  servo_lag_s: 0.02
  camera_error:                 # from where `mount` says it is
    position_m: [0.003, -0.0035, 0.002]
    rpy_deg: [1.2, -1.4, 0.8]
  tool_error_m: [0.0001, 0.0001, -0.0002]
  leds_m: [[0, 0]]              # each LED's x and y on the panel, from where `led_to_button_m` puts it
  # emergency_stop_at_s: 5
  start:
    # Each seed draws a start whose first guess, the point 0.4 m ahead of the camera, lies in this box.
    # It is the paper's.
    first_guess_min_m: [0.2, -0.25, 0.75]
    first_guess_max_m: [0.8, 0.23, 1.34]
    tilt_deg: 3
    # joints_deg: [0, 26, 0, 142, 180, 78, -90]  # in place of a drawn start
