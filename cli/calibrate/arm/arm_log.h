#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "calibration/hand_eye/led_fit.h"
#include "cli/calibrate/data_source.h"
#include "hil/loop/arm.h"

namespace hil::cli {

/// What the devices of an arm sent in one run, and what its rig file believed. Nothing here is of the simulation.
struct ArmLog {
  std::filesystem::path path;
  bool simulated = false;

  /// Its hand is the tool as drawn. Where the run had a tour, the sightings are those of the tour.
  calibration::LedRecording led;
  double camera_latency_s = 0.0;

  std::optional<ButtonPanel> panel;
  std::vector<Eigen::Isometry3d> touches;         ///< world_T_flange, each time that the switch closed.
  std::optional<Eigen::Isometry3d> taught_press;  ///< world_T_flange, where the run began on the button.

  /// Names this log as the calibration's source.
  void sign(calibration::Calibration& calibration) const;
};

/// Throws an InputError where the log is not of an arm with a camera.
ArmLog read_arm_log(const std::filesystem::path& path);

/// Runs `trial` on the source's rig, or reads the log that it was given.
ArmLog acquire_arm_log(DataSource& source, const Registry& registry, const std::string& trial,
                       const std::vector<std::string>& changes = {});

}  // namespace hil::cli
