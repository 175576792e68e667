# What `hil calibrate imu --rig` runs on an arm. Every key is in docs/calibration-imu.md.
# It knows no obstacle but the rig's keep-outs: the hand needs 0.3 m of room all round its home pose.
version: 1
name: collect-imu-arm
summary: Hold the hand still in many attitudes
rig: k1607-floating
inputs: [arm]

task:
  kind: arm-sweep
  poses: 24
  tilt_deg: 30               # about the two axes across the tool,
  roll_deg: 60               # and about the tool itself
  still_s: 1.5
