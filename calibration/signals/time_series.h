#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <Eigen/Core>

namespace hil::calibration {

/// Three numbers against time, on straight lines between the samples, and constant beyond the ends.
class TimeSeries {
 public:
  /// A sample that is not later than the last one is dropped.
  void add(double time_s, const Eigen::Vector3d& value);

  [[nodiscard]] std::size_t size() const { return times_s_.size(); }
  [[nodiscard]] bool empty() const { return times_s_.empty(); }
  [[nodiscard]] const std::vector<double>& times_s() const { return times_s_; }
  [[nodiscard]] const std::vector<Eigen::Vector3d>& values() const { return values_; }

  // These need at least one sample.
  [[nodiscard]] double start_s() const { return times_s_.front(); }
  [[nodiscard]] double end_s() const { return times_s_.back(); }
  [[nodiscard]] Eigen::Vector3d at(double time_s) const;
  /// The mean slope within `reach_s` either side.
  [[nodiscard]] Eigen::Vector3d slope_at(double time_s, double reach_s) const;
  /// The median interval between samples; 0 with only one.
  [[nodiscard]] double period_s() const;

  /// The first sample at or after `time_s`, or `size()`.
  [[nodiscard]] std::size_t index_at(double time_s) const;
  [[nodiscard]] std::span<const Eigen::Vector3d> between(double from_s, double to_s) const;
  /// Whether samples reach over the whole stretch, no two more than `longest_gap_s` apart.
  [[nodiscard]] bool covers(double from_s, double to_s, double longest_gap_s) const;

  /// `scale` (value - `offset`)
  [[nodiscard]] TimeSeries scaled(const Eigen::Vector3d& offset, double scale) const;
  [[nodiscard]] TimeSeries delayed(double delay_s) const;
  [[nodiscard]] TimeSeries integral() const;
  /// The mean over `width_s` about each sample.
  [[nodiscard]] TimeSeries smoothed(double width_s) const;

 private:
  std::vector<double> times_s_;
  std::vector<Eigen::Vector3d> values_;
};

Eigen::Vector3d mean_of(std::span<const Eigen::Vector3d> values);

}  // namespace hil::calibration
