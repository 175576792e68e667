version: 1
name: approach
rig: rig.yaml
estimator: {kind: range-tracker, range_sigma_m: 0.002}
task: {kind: approach, distance_m: 0.7}
criteria:
  - {metric: miss_m, max: 0.02}
