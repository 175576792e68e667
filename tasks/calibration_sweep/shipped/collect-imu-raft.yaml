# What `hil calibrate imu --rig` runs on a raft. Every key is in docs/calibration-raft.md.
version: 1
name: collect-imu-raft
summary: Turn the raft to and fro, and rest between the turns
rig: raft
inputs: [encoders]

estimator:
  kind: encoders
  wall: {roughness_m: 0.1}   # Only to see that the raft starts in its dock, with a wall that is known roughly.

task:
  kind: raft-sweep
  legs: 10
  reach_m: 0
  turn_deg: 85
  turn_rate_deg_s: 40
  blend_s: 2
  still_s: 6
