# The simulation of Kokko and Hover, by their method. Every key is in docs/trial-file.md and docs/raft.md.
version: 1
name: wall-following-paper
summary: Follow the wall by Kokko and Hover's two beams, six-state EKF and PD control
rig: raft-80kg

estimator:
  kind: wall-pairs
  range_sigma_m: 0.0033
  beams_deg: [20.7, -20.7]
  yaw_from: imu            # from the known start, with the gyro's bias measured at rest

task:
  kind: wall-following
  speed_m_s: 0.25
  path:
    - {x_m: -1.5, y_m: -0.5, yaw_deg: 90}
    - {x_m: -1.5, y_m:  1.0, yaw_deg: 90}
    - {x_m:  1.5, y_m:  1.0, yaw_deg: 90}
    - {x_m:  1.5, y_m: -0.5, yaw_deg: 90}
  control:
    integral: false
    settling_s: 3.5
    yaw_settling_s: 2.5

# Half as much again as the paper's 2.9 and 1.1 cm. Its vehicle had no drag; against drag, PD control trails the path.
criteria:
  - {metric: estimate_rms_x_m, max: 0.044}
  - {metric: estimate_rms_y_m, max: 0.017}
  - {metric: path_rms_m, max: 0.15}
