# Mosaic navigation, after Garcia, Puig, Ridao and Cufi. Every key is in docs/trial-file.md and docs/survey.md.
version: 1
name: survey
summary: Survey 4 x 3 m of floor in lanes, cross them, and come home, steered by a down-looking camera
rig: raft-survey

estimator:
  kind: mosaic
  crossovers: true         # With false, the drift is never corrected.
  key_frame_altitudes: 0.1 # A key frame every 15 cm or so.

task:
  kind: survey
  corner: {x_m: 0, y_m: 0, yaw_deg: 0}   # The first lane starts here; the others lie to its left.
  length_m: 4
  width_m: 3
  lane_spacing_m: 1
  crossing_legs: 2
  heading: fixed           # or ahead
  speed_m_s: 0.3

criteria:
  - {metric: drift_m, max: 0.01}
  - {metric: drift_rms_m, max: 0.075}   # Over the whole run: 5 % of the altitude.
  - {metric: crossovers, min: 10}
  - {metric: path_rms_m, max: 0.1}
