# What `hil calibrate camera --rig` and `hil calibrate hand-eye --rig` run. Every key is in docs/calibration-arm.md.
# It knows no obstacle but the panel and the rig's keep-outs: the hand needs 0.35 m of room all round the LED's axis.
version: 1
name: collect-hand-eye
summary: Show the arm's camera the LED in every part of its picture
rig: k1607
inputs: [arm]

task:
  kind: hand-calibration
  speed_m_s: 0.25
  views: 24
  near_m: 0.15              # from the panel to the tool's tip or the camera, whichever is ahead
  far_m: 0.35
  view_tilt_deg: 15
  view_roll_deg: 35
