# Two estimators, at three levels of the scanner's noise, on rafts that differ from what the rig file believes.
# Every key is in docs/campaigns.md.        hil run examples/campaign.yaml --jobs 2
version: 1
name: estimators-under-noise
rig: raft

estimator: {kind: wall}
task:
  kind: station-keeping
  station: {x_m: 0, y_m: -0.635, yaw_deg: 90}
  duration_s: 20

criteria:                   # of each run
  - {metric: station_rms_m, max: 0.05}

campaign:
  runs: 14                  # at each point of the sweep
  sweep:
    estimator: [wall, wall-pairs]
    rig.devices.scanner.emulator.noise_m: [0.002, 0.004, 0.008]
  draw:
    rig.simulation.current_m_s: {uniform: [0, 0.03]}
    rig.simulation.thruster_lag_s: {normal: {mean: 0.1, sigma: 0.02, min: 0.02}}
  criteria:                 # of each point
    - {pass_percent: 80, confidence_percent: 95}
    - {mean_of: estimate_rms_y_m, max: 0.008}
