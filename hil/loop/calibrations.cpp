#include "hil/loop/calibrations.h"

#include <fmt/core.h>

namespace hil {
namespace {

void apply_calibration(const NamedFile& file, Document& rig) {
  Document calibration(file.contents, file.name);
  const Section root = calibration.root();
  if (root.has("camera_matrix")) {
    root.fail("camera_matrix", "this is a camera's own file: name it under the camera's 'calibration' key");
  }
  check_format_version(root, kCalibrationFormatVersion);
  for (const char* key : {"routine", "source", "written_by", "parameters", "errors"}) root.skip(key);
  const Section changes = root.required_section("set");
  for (const std::string& key : changes.keys()) {
    // A calibration is trusted for measurements, not for where commands go or for what keeps the rig safe.
    const std::string top = key.substr(0, key.find('.'));
    if (key.ends_with(".port") || top == "simulation" || top == "limits" || top == "keep_out" || top == "workspace" ||
        top == kCalibrationsKey) {
      changes.fail(key, fmt::format("a calibration may not set '{}'; that belongs in the rig file", key));
    }
  }
  rig.overlay(calibration, "set");
  calibration.reject_unknown_keys();
}

}  // namespace

Section calibrated_root(Document& rig) {
  const Section root = rig.root();
  if (!root.has(kCalibrationsKey)) return root;
  const Section calibrations = root.section(kCalibrationsKey);
  for (const std::string& name : calibrations.keys()) apply_calibration(calibrations.file(name), rig);
  return root;
}

std::map<std::string, std::string> named_calibrations(const Section& rig) {
  std::map<std::string, std::string> paths;
  if (!rig.has(kCalibrationsKey)) return paths;
  const Section calibrations = rig.section(kCalibrationsKey);
  for (const std::string& name : calibrations.keys()) paths[name] = calibrations.text(name);
  return paths;
}

}  // namespace hil
