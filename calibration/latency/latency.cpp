#include "calibration/latency/latency.h"

#include <algorithm>

#include <fmt/core.h>

#include "calibration/resampling.h"
#include "calibration/wall/wall_calibration.h"
#include "hil/base/error.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

constexpr double kOpenDelayS = 0.005;
/// The most that the rig file takes for any device.
constexpr double kLongestLatencyS = 1.0;
/// Of more, a plot would keep only the extremes.
constexpr std::size_t kMostDots = 1000;

void set_latency(Calibration& summary, const std::string& role, double latency_s, const std::vector<double>& sigma_s) {
  summary.parameters.push_back({fmt::format("{}_latency_s", role), {latency_s}, sigma_s});
  summary.rig_keys.push_back(
      {fmt::format("devices.{}.latency_s", role), fmt::format("{:.6f}", std::max(latency_s, 0.0))});
  if (latency_s <= kLongestLatencyS) return;
  summary.gaps.push_back({fmt::format("a latency for '{}', which is over a second late", role),
                          "set its clock right, or find what holds its data up"});
}

double whole_sigma_s(const SensorDelay& sensor) { return std::hypot(sensor.sigma_s, kClockTieSigmaS); }

}  // namespace

SensorDelay scanner_delay(const WallRecording& recording) {
  const WallFit fit =
      fit_wall(recording, recording.drawn.pieces(), WallShape(recording.drawn.pieces()).parts.size() > kMostWallParts);
  SensorDelay result{"scanner", fit.placing.delay_s, fit.placing_sigma.delay_s,
                     "turn the raft to and fro while it scans the wall", range_error(fit)};
  result.error->key = "scanner_rms_m";
  if (const auto mismatch = scan_mismatch(fit)) {
    result.sigma_s = INFINITY;
    result.remedy = mismatch->remedy;
  }
  result.residuals = {.y_label = "Error in a range (mm)", .lines = {{.colour = Colour::blue, .stroke = Stroke::dots}}};
  for (const WallFit::Residual& residual : thinned(fit.residuals, kMostDots))
    result.residuals.lines[0].series.add(residual.time_s, 1e3 * residual.range_m);
  return result;
}

SensorDelay camera_delay(const LedRecording& recording) {
  SensorDelay result{
      .role = "camera", .sigma_s = INFINITY, .remedy = "keep one LED in view while the arm starts, moves and stops"};
  try {
    const LedFit fit = fit_led(recording, LensUse::fitted);
    result.delay_s = -fit.model.offset_s;
    result.sigma_s = fit.offset_sigma_s;
    result.error = fit.error;
    result.error->key = "camera_rms_px";
    result.residuals = {.y_label = "Error in a sighting (px)",
                        .lines = {{.colour = Colour::blue, .stroke = Stroke::dots}}};
    for (std::size_t i = 0; i < fit.residuals.size(); i += fit.residuals.size() / kMostDots + 1)
      result.residuals.lines[0].series.add(fit.times_s[i], fit.residuals[i].error_px.norm());
  } catch (const UndeterminedError& error) {
    result.remedy = error.what();  // The other sensors' delays are still worth showing.
  }
  return result;
}

SensorDelay camera_delay(const EncoderTrack& track, const TimeSeries& turn_rates) {
  SensorDelay result = gyro_delay(track, turn_rates);
  result.role = "camera";
  result.remedy = "turn the raft to and fro for a minute, with the floor or a target at rest in view";
  if (result.error) {
    result.error->key = "camera_rms_rad";
    result.error->meaning = "The camera's turn in 0.4 s, RMS";
  }
  return result;
}

Calibration calibrate_latency(const std::vector<SensorDelay>& sensors, const std::optional<DelayReference>& encoders) {
  Calibration summary{.routine = "latency"};
  double raise_s = 0.0;
  for (const SensorDelay& sensor : sensors) {
    if (sensor.error) summary.errors.push_back(*sensor.error);
    if (std::isfinite(sensor.sigma_s))
      summary.parameters.push_back({fmt::format("{}_delay_s", sensor.role), {sensor.delay_s}, {whole_sigma_s(sensor)}});
    if (sensor.sigma_s > kOpenDelayS) {
      summary.gaps.push_back({fmt::format("the delay of '{}'", sensor.role), sensor.remedy});
    } else if (sensor.latency_s && *sensor.latency_s + sensor.delay_s < -3.0 * whole_sigma_s(sensor)) {
      raise_s = std::max(raise_s, -(*sensor.latency_s + sensor.delay_s));
    }
  }
  if (!encoders || !summary.gaps.empty()) return summary;
  if (raise_s > 0.0) {
    summary.warnings.push_back(
        fmt::format("'{}' is itself {:.1f} ms later than the rig file says, at the least, so its latency is raised too",
                    encoders->role, 1e3 * raise_s));
  }
  // Always set, since the others are right only together with it.
  set_latency(summary, encoders->role, encoders->latency_s + raise_s, {});
  for (const SensorDelay& sensor : sensors) {
    if (sensor.latency_s)
      set_latency(summary, sensor.role, *sensor.latency_s + sensor.delay_s + raise_s, {whole_sigma_s(sensor)});
  }
  return summary;
}

void illustrate(Page& page, const std::vector<SensorDelay>& sensors) {
  page.heading("Residuals");
  for (const SensorDelay& sensor : sensors) {
    if (sensor.residuals.lines.empty()) continue;
    page.plot(fmt::format("'{}' against the encoders. Errors that still grow in fast motion are a delay that varies.",
                          sensor.role),
              sensor.residuals);
  }
}

}  // namespace hil::calibration
