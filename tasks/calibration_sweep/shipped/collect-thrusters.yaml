# What `hil calibrate thrusters --rig` runs on a raft. Every key is in docs/calibration-raft.md.
version: 1
name: collect-thrusters
summary: Tour the workspace while each thruster is shaken
rig: raft
inputs: [encoders]

estimator:
  kind: encoders
  wall: {roughness_m: 0.1}   # Only to see that the raft starts in its dock, with a wall that is known roughly.

task:
  kind: raft-sweep
  legs: 20
  speed_m_s: 0.17
  turn_rate_deg_s: 30
  blend_s: 2
  shake_share: 0.25          # of the greatest thrust
