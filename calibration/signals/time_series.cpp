#include "calibration/signals/time_series.h"

#include <algorithm>

#include "calibration/robust.h"

namespace hil::calibration {

using Eigen::Vector3d;

void TimeSeries::add(double time_s, const Vector3d& value) {
  if (!empty() && time_s <= end_s()) return;
  times_s_.push_back(time_s);
  values_.push_back(value);
}

std::size_t TimeSeries::index_at(double time_s) const {
  return std::ranges::lower_bound(times_s_, time_s) - times_s_.begin();
}

Vector3d TimeSeries::at(double time_s) const {
  const std::size_t next = index_at(time_s);
  if (next == 0) return values_.front();
  if (next == size()) return values_.back();
  const double share = (time_s - times_s_[next - 1]) / (times_s_[next] - times_s_[next - 1]);
  return values_[next - 1] + share * (values_[next] - values_[next - 1]);
}

Vector3d TimeSeries::slope_at(double time_s, double reach_s) const {
  return (at(time_s + reach_s) - at(time_s - reach_s)) / (2.0 * reach_s);
}

double TimeSeries::period_s() const {
  std::vector<double> intervals_s;
  for (std::size_t i = 1; i < size(); ++i) intervals_s.push_back(times_s_[i] - times_s_[i - 1]);
  return median_of(std::move(intervals_s));
}

std::span<const Vector3d> TimeSeries::between(double from_s, double to_s) const {
  const std::size_t first = index_at(from_s);
  return std::span(values_).subspan(first, std::max(first, index_at(to_s)) - first);
}

bool TimeSeries::covers(double from_s, double to_s, double longest_gap_s) const {
  if (empty() || from_s < start_s() || to_s > end_s()) return false;
  const std::size_t last = index_at(to_s);
  for (std::size_t i = std::max<std::size_t>(index_at(from_s), 1); i <= last; ++i) {
    if (times_s_[i] - times_s_[i - 1] > longest_gap_s) return false;
  }
  return true;
}

TimeSeries TimeSeries::scaled(const Vector3d& offset, double scale) const {
  TimeSeries result = *this;
  for (Vector3d& value : result.values_) value = scale * (value - offset);
  return result;
}

TimeSeries TimeSeries::delayed(double delay_s) const {
  TimeSeries result = *this;
  for (double& time_s : result.times_s_) time_s += delay_s;
  return result;
}

TimeSeries TimeSeries::integral() const {
  TimeSeries result = *this;
  Vector3d sum = Vector3d::Zero();
  for (std::size_t i = 0; i < size(); ++i) {
    if (i > 0) sum += 0.5 * (times_s_[i] - times_s_[i - 1]) * (values_[i] + values_[i - 1]);
    result.values_[i] = sum;
  }
  return result;
}

TimeSeries TimeSeries::smoothed(double width_s) const {
  const TimeSeries sums = integral();
  // The integral of a straight piece is a parabola, so it is not interpolated.
  const auto sum_to = [&](double time_s) -> Vector3d {
    const std::size_t i = std::min(index_at(time_s), size() - 1);
    return sums.values_[i] + 0.5 * (time_s - times_s_[i]) * (values_[i] + at(time_s));
  };
  TimeSeries result = *this;
  for (std::size_t i = 0; i < size(); ++i) {
    result.values_[i] = (sum_to(times_s_[i] + width_s / 2) - sum_to(times_s_[i] - width_s / 2)) / width_s;
  }
  return result;
}

Vector3d mean_of(std::span<const Vector3d> values) {
  Vector3d sum = Vector3d::Zero();
  for (const Vector3d& value : values) sum += value;
  return sum / static_cast<double>(std::max<std::size_t>(values.size(), 1));
}

}  // namespace hil::calibration
