# What `hil calibrate tool --rig` runs. Every key is in docs/calibration-arm.md.
# It knows no obstacle but the panel and the rig's keep-outs: the hand must clear the panel when it is tilted.
version: 1
name: collect-tool
summary: Locate the LED, then touch the button with the tool at many tilts
rig: k1607
inputs: [arm]

task:
  kind: hand-calibration
  speed_m_s: 0.25
  taught: false             # true: the tip has been jogged onto the button, and the run starts there
  views: 12
  touches: 16
  touch_tilt_deg: 25
  touch_speed_m_s: 0.01
  standoff_m: 0.01          # the tool turns this far from the button,
  press_depth_m: 0.007      # and gives up this far past its face
