#include "calibration/imu/still_poses.h"

#include <algorithm>

#include "calibration/robust.h"

namespace hil::calibration {
namespace {

using Eigen::Vector3d;

constexpr double kWindowS = 0.5;
constexpr double kWindowStepS = 0.1;
constexpr double kShortestStillS = 0.4;

struct Window {
  double time_s;
  Vector3d mean;
  double variance;  ///< Summed over the axes; infinite where samples are missing.
};

double window_width_s(const TimeSeries& readings) { return std::max(kWindowS, 8.0 * readings.period_s()); }

/// Times a step apart, but none in a gap of the recording, which may be of any length.
std::vector<double> window_times_s(const TimeSeries& readings) {
  std::vector<double> times_s;
  for (const double time_s : readings.times_s()) {
    if (times_s.empty() || time_s - times_s.back() >= kWindowStepS) times_s.push_back(time_s);
  }
  return times_s;
}

std::vector<Window> windows_of(const TimeSeries& readings, const std::vector<double>& times_s) {
  const double width_s = window_width_s(readings);
  std::vector<Window> windows;
  for (const double time_s : times_s) {
    const auto samples = readings.between(time_s - width_s / 2, time_s + width_s / 2);
    Window& window = windows.emplace_back(time_s, mean_of(samples), 0.0);
    for (const Vector3d& sample : samples) window.variance += (sample - window.mean).squaredNorm();
    window.variance = samples.size() < 4 ? INFINITY : window.variance / static_cast<double>(samples.size() - 1);
  }
  return windows;
}

double variance_quantile(const std::vector<Window>& windows, double share) {
  std::vector<double> variances;
  variances.reserve(windows.size());
  for (const Window& window : windows) variances.push_back(window.variance);
  return quantile_of(std::move(variances), share);
}

/// The runs of `times_s` that are still, each less `trim_s` at both ends.
template <class IsStill>
std::vector<Stretch> still_runs(const std::vector<double>& times_s, double trim_s, const IsStill& is_still) {
  std::vector<Stretch> runs;
  bool open = false;
  for (std::size_t i = 0; i < times_s.size(); ++i) {
    const bool still = is_still(i);
    if (still && (!open || times_s[i] - times_s[i - 1] > kWindowS)) runs.push_back({times_s[i] + trim_s, 0.0});
    if (still) runs.back().to_s = times_s[i] - trim_s;
    open = still;
  }
  std::erase_if(runs, [](const Stretch& run) { return run.length_s() < kShortestStillS; });
  return runs;
}

}  // namespace

std::vector<Vector3d> quiet_readings(const TimeSeries& readings, double share) {
  const std::vector<Window> windows = windows_of(readings, window_times_s(readings));
  // A long first rest may hold all of the very quietest, and the other poses are wanted too.
  const double limit = 2.0 * variance_quantile(windows, share);
  std::vector<Vector3d> means;
  for (const Window& window : windows) {
    if (window.variance <= limit && std::isfinite(window.variance)) means.push_back(window.mean);
  }
  return means;
}

std::vector<Stretch> find_still_poses(const TimeSeries& force_m_s2, const TimeSeries& rate_rad_s) {
  const std::vector<double> times_s = window_times_s(force_m_s2);
  const std::vector<Window> forces = windows_of(force_m_s2, times_s);
  const std::vector<Window> rates = windows_of(rate_rad_s, times_s);
  // The floors are for coarse or perfect sensors, which may not vary at all.
  const double force_noise = std::max(variance_quantile(forces, 0.1), 3.0 * rounding_variance(force_m_s2) + 1e-6);
  const double rate_noise = std::max(variance_quantile(rates, 0.1), 3.0 * rounding_variance(rate_rad_s) + 1e-7);
  constexpr double kBiasWanderRadS = 0.01;

  // Poses held in the hand tremble more than the first rest on the table, so the limit is eased until there are enough.
  constexpr std::size_t kEnoughPoses = 12;
  std::vector<Stretch> best;
  for (const double factor : {4.0, 16.0, 64.0, 256.0}) {
    const std::vector<Stretch> stills = still_runs(times_s, 0.0, [&](std::size_t i) {
      return forces[i].variance < factor * force_noise && rates[i].variance < factor * rate_noise &&
             rates[i].mean.norm() < std::sqrt(factor) * kBiasWanderRadS;
    });
    if (stills.size() > best.size()) best = stills;
    if (best.size() >= kEnoughPoses) break;
  }
  return best;
}

std::vector<Stretch> find_still_poses(const EncoderTrack& track) {
  constexpr double kStillMS = 0.02;
  constexpr double kStillRadS = 0.02;
  const std::vector<double> times_s = window_times_s(track.position_m());
  return still_runs(times_s, kWindowStepS, [&](std::size_t i) {
    return track.position_m().slope_at(times_s[i], kWindowStepS).norm() < kStillMS &&
           track.turn_rad().slope_at(times_s[i], kWindowStepS).norm() < kStillRadS;
  });
}

double white_variance(const TimeSeries& readings, const std::vector<Stretch>& stills) {
  std::vector<double> variances;
  for (const Stretch& still : stills) {
    const auto samples = readings.between(still.from_s, still.to_s);
    double sum = 0.0;
    for (std::size_t i = 1; i < samples.size(); ++i) sum += (samples[i] - samples[i - 1]).squaredNorm();
    if (samples.size() > 1) variances.push_back(sum / (6.0 * static_cast<double>(samples.size() - 1)));
  }
  return median_of(std::move(variances));
}

double rounding_variance(const TimeSeries& readings) {
  const std::vector<Vector3d>& values = readings.values();
  std::vector<double> steps;
  double reach = 0.0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    reach = std::max(reach, (values[i] - values.front()).norm());
    for (const double step : Vector3d((values[i] - values[i - 1]).cwiseAbs())) {
      if (step > 0.0) steps.push_back(step);
    }
  }
  // Readings without noise have a least step too, but it is rare, or else a whole motion.
  const double least = quantile_of(steps, 0.0);
  const bool rounded = quantile_of(steps, 0.05) < 1.2 * least && 20.0 * least < reach;
  return rounded ? least * least / 12.0 : 0.0;
}

}  // namespace hil::calibration
