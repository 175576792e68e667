# Puts the files that the page $1 takes its reader to have into the current folder. Exits with 77, which skips the
# test, if they come from recordings that are not there.

recorded() {
  [[ -n ${HIL_DATA:-} ]] || exit 77
  while (($#)); do ln -s "$HIL_DATA/$2" "$1" && shift 2; done
}

log_of_a_run() {
  "$HIL" run station-keeping --out earlier >/dev/null && cp earlier/run-0001.mcap .
}

case $1 in
  arm.md) recorded arm.urdf urdf/ur5e/ur5e.urdf joints.csv urdf/ur5e/reference_fk.csv ;;
  beacons.md)
    recorded camera.yaml beacons/uvdar-led-grid/reference_camera.yml grid beacons/uvdar-led-grid
    scripts/beacon-inputs given && cp given/uvdar.csv beacons.csv
    mkdir frames && cp grid/images/i_01.png frames
    awk -F, 'NR == 1 { print "t,id,u,v"; next } { print substr($1, 3, 2) + 0 ",c" $2 "r" $3 "," $4 "," $5 }' \
      grid/reference_centroids.csv >pixels.csv
    ;;
  calibration-arm.md)
    mkdir lab-files && cd lab-files || exit
    recorded pictures camera-calibration/opencv-left/left infrared beacons/uvdar-led-grid/images \
      hand.csv hand-eye/eth-robot-arm/hand_B_H.csv camera.csv hand-eye/eth-robot-arm/eye_W_E.csv \
      pairs.csv hand-eye/visp-franka/pairs.csv
    # A tool 0.1 m long, tilted by 0.4 rad in six directions about the origin.
    awk 'BEGIN { for (i = 0; i < 6; i++)
      print -0.1 * sin(0.4) * sin(i), 0.1 * sin(0.4) * cos(i), -0.1 * cos(0.4), sin(0.2) * cos(i), sin(0.2) * sin(i), 0, cos(0.2) }' >pivot.csv
    echo 0.515 0.006 0.919 0 0 0 1 >press.csv
    cd .. || exit
    # The page's story makes the folder `lab`, which must be empty then, and stays in it.
    cd() { builtin cd "$@" && cp -P ../lab-files/* .; }
    ;;
  compare.md)
    recorded groundtruth.txt trajectories/tum-fr1-xyz/freiburg1_xyz-groundtruth.txt \
      slam.txt trajectories/tum-fr1-xyz/freiburg1_xyz-rgbdslam.txt \
      keyframes.tum trajectories/tum-fr1-xyz/freiburg1_xyz-ORB_kf_mono.txt
    awk '!/^#/ { print 1, 0, 0, $2, 0, 1, 0, $3, 0, 0, 1, $4 >"00.txt"; print $1 >"times.txt" }' groundtruth.txt
    log_of_a_run && "$HIL" log export run-0001.mcap --topic /truth/pose --format tum >mocap.csv
    ;;
  feature-estimators.md)
    recorded camera.tum feature/starry-night/camera_poses.tum pixels.csv feature/starry-night/pixels.csv \
      camera.yaml feature/starry-night/camera.yaml markers.csv feature/starry-night/markers.csv
    ;;
  logs.md) log_of_a_run ;;
  wall-estimators.md)
    recorded scans.log laser/freiburg-079/scans.log wall.csv laser/freiburg-079/wall.csv \
      reference.tum laser/freiburg-079/reference.tum
    ;;
esac
