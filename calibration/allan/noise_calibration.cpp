#include "calibration/allan/noise_calibration.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "calibration/robust.h"
#include "hil/report/page.h"
#include "hil/score/statistics.h"

namespace hil::calibration {
namespace {

using Sensor = NoiseChannel::Sensor;

struct SensorNames {
  Sensor sensor;
  std::string_view title;
  std::string_view rig;
  std::string_view unit;
  std::string_view kalibr;
  std::string_view symbol;
};
constexpr std::array kSensorNames{
    SensorNames{Sensor::accelerometer, "Accelerometer", "accelerometer", "m_s2", "accelerometer", "m/s^2"},
    SensorNames{Sensor::gyro, "Gyro", "gyro", "rad_s", "gyroscope", "rad/s"},
    SensorNames{Sensor::unknown, "Other columns", "", "", "", "their own unit"}};

double norm_at_rest(std::span<const NoiseChannel> triad) {
  double square = 0.0;
  for (const NoiseChannel& channel : triad) {
    const double sum = std::accumulate(channel.samples.begin(), channel.samples.end(), 0.0);
    square += std::pow(sum / static_cast<double>(channel.samples.size()), 2);
  }
  return std::sqrt(square);
}

/// Whether some hundredth of the recording varies far more than the others.
bool was_disturbed(const std::vector<double>& samples) {
  const std::size_t length = std::max<std::size_t>(samples.size() / 100, 20);
  std::vector<double> sigmas;
  for (std::size_t first = 0; first + length <= samples.size(); first += length) {
    Statistics part;
    for (const double sample : std::span(samples).subspan(first, length)) part.add(sample);
    sigmas.push_back(part.sigma().value_or(0.0));
  }
  return quantile_of(sigmas, 1.0) > 3.0 * median_of(sigmas);
}

void add_noise_warnings(const NoiseRecording& recording, NoiseCalibration& result) {
  const auto warn_of = [&](const auto& applies, const auto& sentence) {
    std::vector<std::string_view> names;
    for (std::size_t i = 0; i < result.fits.size(); ++i) {
      if (applies(recording.channels[i], result.fits[i])) names.emplace_back(recording.channels[i].name);
    }
    if (!names.empty()) result.summary.warnings.push_back(sentence(fmt::format("{}", fmt::join(names, ", "))));
  };
  using Channel = const NoiseChannel&;
  using Fit = const NoiseFit&;
  using Names = const std::string&;
  warn_of([](Channel, Fit fit) { return fit.model.density == 0.0; },
          [](Names names) { return fmt::format("there is no noise to measure in {}", names); });
  warn_of([](Channel channel, Fit) { return was_disturbed(channel.samples); },
          [](Names names) { return fmt::format("the sensor was not at rest throughout, by {}", names); });
  warn_of(
      [](Channel, Fit fit) { return fit.misfit > 10.0; },
      [](Names names) {
        return fmt::format(
            "white noise, flicker and a random walk do not describe {}; look for vibration or a change of temperature",
            names);
      });
  warn_of(
      [](Channel channel, Fit fit) { return channel.sensor == Sensor::gyro && fit.model.density > 2e-3; },
      [](Names names) { return fmt::format("the noise of {} is very high for rad/s; is the gyro in deg/s?", names); });
  warn_of([](Channel, Fit fit) { return fit.model.density > 0.0 && !fit.walk_seen; },
          [](Names names) {
            return Calibration::Gap{fmt::format("the random walk of {}, but only a bound on it", names),
                                    "record at rest for longer, three hours or more"}
                .sentence();
          });
}

/// A sensor's figures are those of its worst axis.
void add_sensor_keys(const NoiseRecording& recording, const SensorNames& names, NoiseCalibration& result) {
  double density = 0.0;
  double seen_walk = 0.0;
  double walk_bound = 0.0;
  for (std::size_t i = 0; i < result.fits.size(); ++i) {
    if (recording.channels[i].sensor != names.sensor) continue;
    const NoiseFit& fit = result.fits[i];
    density = std::max(density, fit.model.density);
    if (fit.walk_seen) seen_walk = std::max(seen_walk, fit.model.walk);
    walk_bound = std::max(walk_bound, fit.model.walk + 3.0 * fit.sigma.walk);
  }
  if (density == 0.0) return;
  const bool seen = seen_walk > 0.0;
  result.kalibr_file +=
      fmt::format("{0}_noise_density: {1:.6e}  # {3} / sqrt(Hz)\n{0}_random_walk: {2:.6e}  # {3} / sqrt(s){4}\n",
                  names.kalibr, density, seen ? seen_walk : walk_bound, names.symbol, seen ? "" : "; an upper bound");
  auto& keys = result.summary.rig_keys;
  keys.push_back({fmt::format("devices.imu.noise.{}_noise_{}", names.rig, names.unit),
                  fmt::format("{:.4e}", std::clamp(density, 1e-7, 1.0))});
  if (seen)
    keys.push_back({fmt::format("devices.imu.noise.{}_bias_walk_{}", names.rig, names.unit),
                    fmt::format("{:.4e}", std::min(seen_walk, 1.0))});
}

}  // namespace

std::vector<std::string> recognise_sensors(std::vector<NoiseChannel>& channels) {
  if (channels.size() != 3 && channels.size() != 6) {
    if (channels.front().sensor != Sensor::unknown) return {};
    return {"there is no Kalibr file, since only 3 or 6 columns can be told for an IMU's; --sensor says what they are"};
  }
  const auto is_gravity = [](double norm) { return norm > 8.0 && norm < 11.5; };
  const std::span<NoiseChannel> first = std::span(channels).first(3);
  const std::span<NoiseChannel> last = std::span(channels).last(3);
  const bool accel_first = first[0].sensor == Sensor::accelerometer ||
                           (first[0].sensor == Sensor::unknown && norm_at_rest(first) > norm_at_rest(last));
  const std::span<NoiseChannel> larger = accel_first ? first : last;
  const double norm = norm_at_rest(larger);
  const auto call = [](std::span<NoiseChannel> triad, Sensor sensor) {
    for (NoiseChannel& channel : triad) channel.sensor = sensor;
  };

  const bool one_g = norm > 0.8 && norm < 1.2;
  if (one_g && (channels.size() == 6 || larger[0].sensor == Sensor::accelerometer)) {
    call(channels, Sensor::unknown);
    return {fmt::format(
        "the accelerometer is in g, not m/s^2: it reads {:.3g} at rest; for a Kalibr file, multiply it by 9.80665",
        norm)};
  }
  if (larger[0].sensor != Sensor::unknown && (norm < 11.5 || larger[0].sensor == Sensor::gyro)) return {};
  if (is_gravity(norm)) {
    call(channels, Sensor::gyro);
    call(larger, Sensor::accelerometer);
    return {};
  }
  if (channels.size() == 3 && norm < 0.3) {
    call(channels, Sensor::gyro);
    return {"the three columns show no gravity, and are taken for a gyro in rad/s; --sensor says otherwise"};
  }
  call(channels, Sensor::unknown);
  return {"the columns are not those of an IMU in SI units, by gravity, so there is no Kalibr file"};
}

NoiseCalibration calibrate_noise(const NoiseRecording& recording) {
  NoiseCalibration result{.summary = {.routine = "allan"}};
  Calibration& summary = result.summary;
  if (recording.channels.front().samples.size() < kFewestAllanSamples) {
    summary.warnings.push_back(
        Calibration::Gap{"the noise's density and random walk", "record 100 samples at the very least"}.sentence());
    return result;
  }
  for (const NoiseChannel& channel : recording.channels)
    result.fits.push_back(fit_noise(channel.samples, recording.rate_hz));

  for (const auto& [key, term] :
       {std::pair("noise_density", &NoiseModel::density), std::pair("bias_instability", &NoiseModel::instability),
        std::pair("random_walk", &NoiseModel::walk)}) {
    Calibration::Parameter& parameter = summary.parameters.emplace_back(key);
    for (const NoiseFit& fit : result.fits) {
      parameter.values.push_back(fit.model.*term);
      parameter.sigmas.push_back(fit.sigma.*term);
    }
  }
  std::vector<double> fitted;
  std::vector<double> held_out;
  for (const NoiseFit& fit : result.fits) {
    if (std::isfinite(fit.error)) fitted.push_back(fit.error);
    if (std::isfinite(fit.held_out)) held_out.push_back(fit.held_out);
  }
  summary.errors.push_back({"deviation_rms_fraction", "The model's deviation, relative, RMS over the octaves",
                            rms_of(fitted), rms_of(held_out)});
  add_noise_warnings(recording, result);
  for (const SensorNames& names : std::span(kSensorNames).first(2)) add_sensor_keys(recording, names, result);
  if (!result.kalibr_file.empty())
    result.kalibr_file += fmt::format("rostopic: /imu0\nupdate_rate: {:.1f}  # Hz\n", recording.rate_hz);
  return result;
}

void illustrate(Page& page, const NoiseRecording& recording, const NoiseCalibration& result) {
  constexpr std::array kColours{Colour::blue,   Colour::vermilion, Colour::green,
                                Colour::orange, Colour::purple,    Colour::sky};
  std::vector<Fact> columns;
  columns.reserve(recording.channels.size());
  for (const NoiseChannel& channel : recording.channels)
    columns.push_back({fmt::format("[{}]", columns.size()), channel.name});
  if (columns.size() > 1) page.facts(columns);
  const std::vector<std::size_t> factors = octaves_to(recording.channels.front().samples.size() / 3);
  for (const SensorNames& names : kSensorNames) {
    Plot curves{
        .x_label = "Tau (s)", .y_label = fmt::format("Deviation ({})", names.symbol), .log_x = true, .log_y = true};
    Plot ratios{.x_label = "Tau (s)", .y_label = "Measured over model", .log_x = true};
    for (std::size_t i = 0; i < result.fits.size(); ++i) {
      const NoiseChannel& channel = recording.channels[i];
      if (channel.sensor != names.sensor) continue;
      const Colour colour = kColours.at(ratios.lines.size() % kColours.size());
      Plot::Line measured{.label = channel.name, .colour = colour, .stroke = Stroke::dots};
      Plot::Line model{.colour = colour};
      Plot::Line& ratio = ratios.lines.emplace_back(Plot::Line{.colour = colour});
      const std::vector<double> deviations = allan_deviation(channel.samples, factors);
      for (std::size_t k = 0; k < factors.size(); ++k) {
        const double tau_s = static_cast<double>(factors[k]) / recording.rate_hz;
        measured.series.add(tau_s, deviations[k]);
        model.series.add(tau_s, result.fits[i].model.deviation_at(tau_s));
        ratio.series.add(tau_s, deviations[k] / result.fits[i].model.deviation_at(tau_s));
      }
      curves.lines.insert(curves.lines.end(), {measured, model});
    }
    if (curves.lines.empty()) continue;
    page.heading(names.title);
    page.plots("The overlapping Allan deviation, with the fitted model as a line.", std::array{curves, ratios});
  }
}

}  // namespace hil::calibration
