# The raft trial of Kokko and Hover, by their method. Every key is in docs/trial-file.md and docs/raft.md.
version: 1
name: station-keeping-paper
summary: Hold station by Kokko and Hover's two beams, six-state EKF and PD control
rig: raft

estimator:
  kind: wall-pairs
  range_sigma_m: 0.0033
  beams_deg: [20.7, -20.7]
  yaw_from: scan           # as on their raft

task:
  kind: station-keeping
  station: {x_m: 0, y_m: -0.635, yaw_deg: 90}
  duration_s: 200          # The last 50 s are quiet, and scored. On hardware, push the raft before then.
  control:
    integral: false
    settling_s: 4
    yaw_settling_s: 2.5

# The paper's estimate scattered by 8.1 and 4.1 mm. It had no truth; PD control leaves an offset under a steady load.
criteria:
  - {metric: estimate_rms_x_m, max: 0.0081}
  - {metric: estimate_rms_y_m, max: 0.0041}
  - {metric: station_rms_m, max: 0.035}
