# What `hil calibrate latency --rig` runs on an arm. Every key is in docs/calibration-imu.md.
# It knows no obstacle but the rig's keep-outs: the hand needs 0.3 m of room all round its home pose.
version: 1
name: collect-latency-arm
summary: Swing the hand with the LED in view
rig: k1607
inputs: [arm]

task:
  kind: arm-sweep
  poses: 14
  tilt_deg: 12
  roll_deg: 25
  still_s: 0
