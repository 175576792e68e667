#pragma once

#include "cli/command.h"

namespace hil::cli {

// Trials
CommandType list_command();
CommandType init_command();
CommandType run_command();
CommandType emulate_command();
CommandType check_command();
CommandType record_command();
CommandType home_command();
CommandType jog_command();
CommandType replay_command();
CommandType merge_command();

// Estimators on recorded files
CommandType estimate_wall_command();
CommandType estimate_arm_command();
CommandType estimate_feature_command();
CommandType estimate_inertial_command();
CommandType estimate_pose_command();
CommandType estimate_mosaic_command();

// Calibration
CommandType calibrate_camera_command();
CommandType calibrate_hand_eye_command();
CommandType calibrate_tool_command();
CommandType calibrate_imu_command();
CommandType calibrate_allan_command();
CommandType calibrate_wall_command();
CommandType calibrate_thrusters_command();
CommandType calibrate_latency_command();
CommandType calibrate_beacons_command();

// Studies
CommandType study_wall_command();
CommandType study_two_step_command();
CommandType study_beacons_command();
CommandType study_mosaic_command();

// Logs
CommandType log_info_command();
CommandType log_export_command();
CommandType log_pictures_command();
CommandType log_recover_command();
CommandType compare_command();

}  // namespace hil::cli
