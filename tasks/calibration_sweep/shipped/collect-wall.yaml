# What `hil calibrate wall --rig` and `hil calibrate latency --rig` run on a raft. Every key is in docs/calibration-raft.md.
version: 1
name: collect-wall
summary: Scan the wall from many places and headings
rig: raft
inputs: [encoders]

estimator:
  kind: encoders
  wall: {roughness_m: 0.1}   # Only to see that the raft starts in its dock, with a wall that is known roughly.

task:
  kind: raft-sweep
  legs: 14
  speed_m_s: 0.2
  turn_rate_deg_s: 30
  blend_s: 2
