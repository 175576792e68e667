#include "cli/builtins.h"

#include "cli/commands.h"
#include "devices/camera/floor_camera.h"
#include "devices/camera/ir_camera.h"
#include "devices/crossbow/device.h"
#include "devices/hokuyo/device.h"
#include "devices/joint_stream/joint_stream.h"
#include "devices/maestro/device.h"
#include "devices/modem/device.h"
#include "devices/ping1d/device.h"
#include "devices/qsb/device.h"
#include "devices/ur/ur.h"
#include "devices/xsens/device.h"
#include "rigs/arm/arm_rig.h"
#include "rigs/floating/floating_rig.h"
#include "rigs/raft/raft.h"
#include "rigs/shipped.h"
#include "rigs/target/with_target.h"
#include "tasks/arm_home/arm_home.h"
#include "tasks/button_press/button_press.h"
#include "tasks/calibration_sweep/sweeps.h"
#include "tasks/feature/feature_estimators.h"
#include "tasks/floating_press/floating_press.h"
#include "tasks/formation/formation.h"
#include "tasks/hand_calibration/hand_calibration.h"
#include "tasks/inertial/inertial_estimators.h"
#include "tasks/manual/manual.h"
#include "tasks/mosaic/mosaic_estimator.h"
#include "tasks/raft_home/raft_home.h"
#include "tasks/shipped.h"
#include "tasks/station_keeping/station_keeping.h"
#include "tasks/survey/survey.h"
#include "tasks/wall/estimators.h"
#include "tasks/wall_following/wall_following.h"

namespace hil::cli {

Registry builtin_registry() {
  Registry registry;
  registry.shipped_rigs = rigs::shipped_files();
  registry.shipped_trials = tasks::shipped_files();
  registry.devices.push_back(devices::hokuyo_urg());
  registry.devices.push_back(devices::crossbow_dmu());
  registry.devices.push_back(devices::xsens_mti());
  registry.devices.push_back(devices::pololu_maestro());
  registry.devices.push_back(devices::usdigital_qsb());
  registry.devices.push_back(devices::ir_camera());
  registry.devices.push_back(devices::floor_camera());
  registry.devices.push_back(devices::ping1d_altimeter());
  registry.devices.push_back(devices::nmea_modem());
  registry.devices.push_back(devices::ur_rtde());
  registry.devices.push_back(devices::joint_stream_arm());
  registry.rigs.push_back(rigs::arm_rig());
  registry.tasks.push_back(tasks::button_press_task());
  registry.tasks.push_back(tasks::arm_home_task());
  registry.tasks.push_back(tasks::hand_calibration_task());
  registry.rigs.push_back(rigs::with_target(rigs::floating_arm_rig()));
  registry.tasks.push_back(tasks::floating_press_task());
  registry.estimators.push_back(tasks::wall_estimator());
  registry.estimators.push_back(tasks::wall_pairs_estimator());
  registry.estimators.push_back(tasks::feature_estimator());
  registry.estimators.push_back(tasks::feature_ekf_estimator());
  registry.estimators.push_back(tasks::inertial_estimator());
  registry.estimators.push_back(tasks::inertial_two_step_estimator());
  registry.estimators.push_back(tasks::inertial_ekf_estimator());
  registry.rigs.push_back(rigs::with_target(rigs::raft_rig()));
  registry.tasks.push_back(tasks::station_keeping_task());
  registry.tasks.push_back(tasks::wall_following_task());
  registry.estimators.push_back(tasks::mosaic_estimator());
  registry.tasks.push_back(tasks::survey_task());
  registry.tasks.push_back(tasks::raft_home_task());
  registry.estimators.push_back(tasks::beacon_estimator());
  registry.tasks.push_back(tasks::formation_task());
  registry.estimators.push_back(tasks::encoders_estimator());
  registry.tasks.push_back(tasks::raft_sweep_task());
  registry.tasks.push_back(tasks::arm_sweep_task());
  registry.tasks.push_back(tasks::wait_task());
  return registry;
}

std::vector<CommandType> builtin_commands() {
  return {
      // Trials
      list_command(),
      init_command(),
      run_command(),
      emulate_command(),
      check_command(),
      record_command(),
      home_command(),
      jog_command(),
      replay_command(),
      merge_command(),

      // Estimators on recorded files
      estimate_wall_command(),
      estimate_arm_command(),
      estimate_feature_command(),
      estimate_inertial_command(),
      estimate_pose_command(),
      estimate_mosaic_command(),

      // Calibration of an IMU and a raft
      calibrate_imu_command(),
      calibrate_allan_command(),
      calibrate_wall_command(),
      calibrate_thrusters_command(),
      calibrate_latency_command(),

      // Studies
      study_wall_command(),
      study_two_step_command(),
      study_beacons_command(),
      study_mosaic_command(),

      // Calibration of a camera and an arm
      calibrate_camera_command(),
      calibrate_hand_eye_command(),
      calibrate_tool_command(),

      // Placement of beacons
      calibrate_beacons_command(),

      // Logs
      log_info_command(),
      log_export_command(),
      log_pictures_command(),
      log_recover_command(),
      compare_command(),
  };
}

}  // namespace hil::cli
