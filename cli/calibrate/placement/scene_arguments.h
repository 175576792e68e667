#pragma once

#include "calibration/placement/search.h"
#include "cli/command.h"

namespace hil::cli {

/// The options of `hil calibrate beacons` that describe the hull and how it is looked at. Whatever is wrong with them
/// throws an InputError that names the option.
class SceneArguments {
 public:
  std::vector<Argument> arguments();

  [[nodiscard]] const std::string& mesh() const { return mesh_; }
  /// "above", "astern"
  [[nodiscard]] const std::string& side() const { return side_; }
  /// Whether the beam is asked for, and so overrides that of a file of beacons.
  [[nodiscard]] bool sets_beam() const { return beam_deg_ || no_occlusion_; }

  [[nodiscard]] calibration::placement::Hull read_hull() const;
  /// Adds to `warnings` what looks amiss with the mesh's units, axes or origin.
  [[nodiscard]] calibration::placement::SceneOptions options_for(const calibration::placement::Hull& hull,
                                                                 std::vector<std::string>& warnings) const;
  [[nodiscard]] std::vector<calibration::placement::KeepClear> keep_clear() const;

 private:
  [[nodiscard]] Eigen::Vector3d origin_of(const calibration::placement::Hull& hull,
                                          std::vector<std::string>& warnings) const;
  void check_size(const calibration::placement::Hull& hull, const calibration::placement::SceneOptions& options,
                  std::vector<std::string>& warnings) const;

  std::string mesh_;
  std::string units_ = "m";
  std::string axes_ = "frd";
  std::string origin_;
  std::string side_ = "above";
  std::string positions_ = "-5:5,-5:5,6:11";
  std::string attitudes_ = "-10:10,-10:10,-90:90";
  std::string camera_;
  std::string camera_name_ = "cam0";
  double sigma_px_ = std::numbers::sqrt3;
  std::optional<double> beam_deg_;
  bool no_occlusion_ = false;
  std::vector<std::string> keep_clear_;
};

/// The index of an option's value among `choices`.
std::size_t choice_of(const std::string& option, const std::string& value, const std::vector<std::string>& choices);

}  // namespace hil::cli
