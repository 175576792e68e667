# What `hil home` runs on a raft that has no scanner. Encoders without an origin take it where the raft lies.
version: 1
name: raft-home-by-encoders
summary: Go to the start pose by the encoders
rig: raft-survey
inputs: [encoders]

estimator:
  kind: encoders

task:
  kind: raft-home
