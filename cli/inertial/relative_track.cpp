#include "cli/inertial/relative_track.h"

#include <algorithm>

#include <fmt/core.h>

#include "estimation/inertial/smoother.h"
#include "hil/base/progress.h"

namespace hil::cli {
namespace {

RelativeRow row_of(const estimation::TrackPoint& point, const Eigen::Isometry3d& imu_T_camera) {
  return {.time_s = point.time_s,
          .feature_m = imu_T_camera.inverse() * point.state.feature_m,
          .velocity_m_s = point.state.velocity_m_s,
          .accel_bias_m_s2 = point.state.accel_bias_m_s2,
          .gyro_bias_rad_s = point.state.gyro_bias_rad_s,
          .range_sigma_m = point.range_sigma_m,
          .range_observable = point.range_observable};
}

}  // namespace

RelativeTrack follow_feature(const InertialRecording& recording, const estimation::InertialOptions& options,
                             bool smooth) {
  constexpr double kLongestStepS = 0.05;
  estimation::InertialEstimator estimator(options);
  RelativeTrack track;
  std::vector<estimation::TrackPoint> points;
  int run = 0;
  const auto add_row = [&](double time_s) {
    const auto estimate = estimator.estimate(time_s);
    if (estimate) points.push_back({time_s, estimate->state, estimate->range_sigma_m, estimate->range_observable, run});
    return estimate.has_value();
  };
  Progress progress("Following the feature", recording.readings.size());
  auto frame = recording.frames.begin();
  for (const estimation::ImuReading& reading : recording.readings) {
    while (!points.empty() && reading.time_s - points.back().time_s > kLongestStepS) {
      if (!add_row(points.back().time_s + 0.5 * kLongestStepS)) break;
    }
    estimator.add(reading);
    for (; frame != recording.frames.end() && frame->time_s <= reading.time_s; ++frame) {
      estimator.add(*frame);
      while (const auto outcome = estimator.process()) {
        track.outcomes.push_back(*outcome);
        if (outcome->reset.empty()) continue;
        ++run;
        estimator.add(*frame);  // Starts again at once, which leaves no gap in the rows.
      }
    }
    add_row(reading.time_s);
    progress.advance();
  }
  if (smooth) track.smoothed_rows = estimation::smooth_track(options, recording.readings, recording.frames, points);
  for (const estimation::TrackPoint& point : points) track.rows.push_back(row_of(point, options.imu_T_camera));
  return track;
}

std::string relative_csv(const RelativeTrack& track, Time origin) {
  std::string text = "t,x,y,z,range_sigma,range_observable,vx,vy,vz,bax,bay,baz,bwx,bwy,bwz\n";
  const auto cells = [](const Eigen::Vector3d& v) { return fmt::format("{:.6f},{:.6f},{:.6f}", v.x(), v.y(), v.z()); };
  for (const RelativeRow& row : track.rows) {
    const std::int64_t ns = (origin + from_seconds(row.time_s)).time_since_epoch().count();
    text += fmt::format("{}{}.{:09},{},{:.6f},{:d},{},{},{}\n", ns < 0 ? "-" : "", std::abs(ns) / 1'000'000'000,
                        std::abs(ns) % 1'000'000'000, cells(row.feature_m), row.range_sigma_m, row.range_observable,
                        cells(row.velocity_m_s), cells(row.accel_bias_m_s2), cells(row.gyro_bias_rad_s));
  }
  return text;
}

std::vector<RelativeError> relative_errors(const RelativeTrack& track, const std::vector<TimedPoint>& truth) {
  std::vector<RelativeError> errors;
  for (const auto& [time_s, position_m] : truth) {
    const auto after = std::ranges::lower_bound(track.rows, time_s, {}, &RelativeRow::time_s);
    if (after == track.rows.begin() || after == track.rows.end()) continue;
    const RelativeRow& before = *(after - 1);
    const double part = (time_s - before.time_s) / (after->time_s - before.time_s);
    const Eigen::Vector3d feature_m = before.feature_m + part * (after->feature_m - before.feature_m);
    errors.push_back({time_s, position_m.norm(), (feature_m - position_m).norm(), feature_m.norm() - position_m.norm(),
                      after->range_sigma_m});
  }
  return errors;
}

}  // namespace hil::cli
