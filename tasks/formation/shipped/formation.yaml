# A vehicle keeps its place behind a moving target, by the beacons on it, a gyro and an acoustic modem.
# The encoders serve as truth alone. docs/formation.md has every key and metric.
#
# On the raft:                   hil run formation
# On the arm, playing a vehicle: hil run formation --rig k1607-beacons
version: 1
name: formation
summary: Keep 1.5 m behind a target that moves and turns, by its light beacons
rig: raft-beacons           # or k1607-beacons, or a rig file with a `target`

estimator:
  kind: beacons
  sigma_px: 0.3             # it covers the errors of the calibration and of the beacons' places too
  coast_s: 0.4              # with fewer than three beacons seen for this long, the target is lost

task:
  kind: formation
  offset_m: [-1.5, 0, 0]    # from the target: ahead, to the left, up. The camera is kept facing it
  duration_s: 25            # of following, which is what is scored
  patience_s: 5             # when the target is lost the vehicle brakes, waits this long, and gives up
  coasting_s: 2.5           # the time constant in which water slows the vehicle; braking goes by it
  control:
    settling_s: 5
    yaw_settling_s: 5

# A run also fails if the two vehicles touch.
criteria:
  - {metric: station_rms_m, max: 0.02}
  - {metric: station_peak_m, max: 0.1}
  - {metric: least_distance_m, min: 1.0}
  - {metric: estimate_peak_deg, max: 5}     # a mirror pose would be tens of degrees wrong
  - {metric: target_speed_m_s, min: 0.045}  # following a target that stands still shows nothing
