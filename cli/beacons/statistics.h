#pragma once

#include <optional>
#include <vector>

#include <Eigen/Geometry>

namespace hil::cli::beacons {

/// Some values. Each figure is missing where there are none.
class Sample {
 public:
  void add(double value) { values_.push_back(value); }

  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] std::optional<double> median() const;
  [[nodiscard]] std::optional<double> mean() const;
  [[nodiscard]] std::optional<double> rms() const;
  /// The standard deviation.
  [[nodiscard]] std::optional<double> spread() const;
  [[nodiscard]] std::optional<double> max() const;

 private:
  std::vector<double> values_;
};

/// How far some poses are from the truth.
struct PoseErrors {
  /// A pose that is turned further than this from the truth has flipped.
  static constexpr double kFlipDeg = 45.0;

  void add(const Eigen::Isometry3d& truth, const Eigen::Isometry3d& pose, bool flagged_as_ambiguous);
  [[nodiscard]] std::size_t count() const { return position_m.values().size(); }

  Sample position_m;
  Sample attitude_deg;
  std::size_t flips = 0;
  std::size_t flagged = 0;
  std::size_t flips_flagged = 0;
};

}  // namespace hil::cli::beacons
