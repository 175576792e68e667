#pragma once

#include <map>
#include <string>

#include "hil/config/document.h"

namespace hil {

constexpr int kCalibrationFormatVersion = 1;
/// In a rig file, and as the name of a log's metadata.
constexpr const char* kCalibrationsKey = "calibrations";

/// Puts the calibration files that a rig names in force, in their order, and gives the rig's root. Call it once.
/// A calibration changes what is believed and not what is so, so a simulation must read the rig `AsWritten`.
Section calibrated_root(Document& rig);

/// The path of each, by the rig's name for it.
std::map<std::string, std::string> named_calibrations(const Section& rig);

}  // namespace hil
