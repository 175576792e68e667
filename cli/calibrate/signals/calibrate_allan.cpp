#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "calibration/allan/noise_calibration.h"
#include "calibration/robust.h"
#include "cli/calibrate/conclusion.h"
#include "cli/calibrate/option_values.h"
#include "cli/calibrate/signals/open_table.h"
#include "cli/calibrate/signals/signal_source.h"
#include "cli/commands.h"
#include "cli/wall/scan_file.h"
#include "hil/base/columns.h"
#include "hil/base/suggestion.h"
#include "hil/files/numerals.h"
#include "hil/report/escape.h"

namespace hil::cli {
namespace {

using calibration::NoiseChannel;
using calibration::NoiseRecording;

/// The mean rate between the gaps, which are warned of. Nothing where the stamps do not advance.
std::optional<double> rate_of_stamps_hz(const std::vector<double>& times_s, std::vector<std::string>& warnings) {
  std::vector<double> steps_s;
  for (std::size_t i = 1; i < times_s.size(); ++i) steps_s.push_back(times_s[i] - times_s[i - 1]);
  const double usual_s = calibration::median_of(steps_s);
  if (steps_s.empty() || usual_s <= 0.0) return std::nullopt;
  const auto breaks = std::erase_if(steps_s, [&](double step_s) { return step_s <= 0.0 || step_s > 5.0 * usual_s; });
  if (breaks > 0)
    warnings.push_back(fmt::format(
        "the time jumps, stands or goes back in {} places; the samples are taken as evenly spaced", breaks));
  return static_cast<double>(steps_s.size()) / std::accumulate(steps_s.begin(), steps_s.end(), 0.0);
}

class CalibrateAllan final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return source_.after(
        {{"FILE", "A sensor at rest: a column for each axis, perhaps after a time; or a log", &file_},
         {"--rate HZ", "Of the samples. Needed where the file has no time", &rate_hz_},
         {"--taus LIST", "The averaging times to give, in seconds: 1,10,100. Otherwise, octaves", &taus_},
         {"--columns LIST", "Only these, by their names, or their numbers from 1 without the time", &columns_},
         {"--sensor KIND", "gyro, accelerometer or other: what all columns are, in SI units", &sensor_},
         {"--integrated", "The columns are angles or phases, and not their rates", &integrated_},
         {"--duration S", "With --rig, how long to record. The random walk needs hours", &duration_s_}});
  }

  Outcome run(const Context& context) override {
    source_.check("a FILE", !file_.empty());
    const bool is_table = !file_.empty() && !is_mcap(file_);
    check_options(is_table);
    Signals signals{.source = file_};
    if (!is_table) {
      signals = file_.empty() ? source_.acquire_imu_at_rest(context.registry, duration_s_)
                              : read_logged_signals(file_, context.registry, {.imu = true});
    }
    const NoiseRecording recording = is_table ? from_table(signals.warnings) : from_imu(signals);
    const std::vector<std::size_t> factors = averaging_factors(recording, signals.warnings);
    const calibration::NoiseCalibration result = calibrate_noise(recording);

    nlohmann::ordered_json more{{"rate_hz", recording.rate_hz}, {"samples", recording.channels.front().samples.size()}};
    const std::string table = add_deviations(recording, factors, more);
    Outcome outcome =
        source_.conclude(result.summary, signals, [&](Page& page) { illustrate(page, recording, result); }, more);
    outcome.text.insert(0, table);
    write_companion(source_.folder(), "imu.yaml", result.kalibr_file, "For Kalibr", outcome);
    return outcome;
  }

 private:
  void check_options(bool is_table) const {
    const bool rate_is_usable = rate_hz_.value_or(1.0) >= 1e-6 && rate_hz_.value_or(1.0) <= 1e9;
    if (!rate_is_usable) throw InputError({"--rate"}, "must be from 1e-6 to 1e9 hertz");
    const bool duration_is_usable = duration_s_ >= 1.0 && duration_s_ <= 1e6;
    if (!duration_is_usable) throw InputError({"--duration"}, "must be from 1 to 1e6 seconds");
    if (!is_table && (integrated_ || !columns_.empty() || !sensor_.empty()))
      throw InputError("--columns, --sensor and --integrated are for a table");
    (void)wanted_taus_s();
  }

  [[nodiscard]] std::vector<double> wanted_taus_s() const {
    std::vector<double> taus_s;
    if (taus_.empty()) return taus_s;
    for (const std::string& word : comma_separated(taus_)) {
      taus_s.push_back(parse_number(plain_numeral(word)).value_or(0.0));
      if (taus_s.back() <= 0.0)
        throw InputError({"--taus"},
                         fmt::format("'{}' is not a positive number of seconds; write them as 1,10,100", word));
    }
    return taus_s;
  }

  [[nodiscard]] std::vector<FoundColumn> chosen(const std::vector<FoundColumn>& all) const {
    if (all.empty()) throw InputError({file_}, "has no column of numbers beside the time");
    if (columns_.empty()) return all;
    std::vector<std::string> titles;
    titles.reserve(all.size());
    for (const FoundColumn& column : all) titles.push_back(column.title);
    std::vector<FoundColumn> some;
    for (const std::string& word : comma_separated(columns_)) {
      std::size_t index = 0;
      while (index < all.size() && word != all[index].title && word != all[index].name &&
             word != std::to_string(index + 1))
        ++index;
      if (index == all.size())
        throw InputError({"--columns"}, fmt::format("there is no column '{}'{}", word, suggestion(word, titles)));
      some.push_back(all[index]);
    }
    return some;
  }

  [[nodiscard]] double rate_hz(const std::vector<double>& times_s, std::vector<std::string>& warnings) const {
    const std::optional<double> stamped_hz = rate_of_stamps_hz(times_s, warnings);
    if (!rate_hz_ && !stamped_hz) throw InputError("give --rate, since there is no column of times to take it from");
    if (rate_hz_ && stamped_hz && std::abs(*stamped_hz / *rate_hz_ - 1.0) > 0.02) {
      warnings.push_back(fmt::format(
          "--rate is {:g} Hz and is used, but the times, if they are seconds, give {:.4g} Hz", *rate_hz_, *stamped_hz));
    }
    return rate_hz_ ? *rate_hz_ : *stamped_hz;
  }

  NoiseRecording from_table(std::vector<std::string>& warnings) const {
    const OpenTable open = read_open_table(file_);
    const auto numbers = [&](const FoundColumn& column) {
      std::vector<double> values(open.table.size());
      for (std::size_t row = 0; row < values.size(); ++row) {
        values[row] = open.table.number(row, column.name);
        if (std::abs(values[row]) > 1e30)
          throw InputError(open.table.origin(row), fmt::format("'{}' is beyond 1e30", column.title));
      }
      return values;
    };
    std::vector<double> times_s = open.time ? numbers(*open.time) : std::vector<double>();
    for (double& time_s : times_s) time_s *= time_s >= 1e17 ? 1e-9 : 1.0;
    if (open.time && open.time->title == "column 1")
      warnings.emplace_back("the first column only rises, and is taken for the time");
    NoiseRecording recording{.rate_hz = rate_hz(times_s, warnings)};
    for (const FoundColumn& column : chosen(open.values)) {
      std::vector<double>& samples =
          recording.channels.emplace_back(NoiseChannel{column.title, numbers(column)}).samples;
      if (!integrated_) continue;
      for (std::size_t i = 0; i + 1 < samples.size(); ++i)
        samples[i] = (samples[i + 1] - samples[i]) * recording.rate_hz;
      samples.pop_back();
    }
    name_sensors(recording.channels, warnings);
    return recording;
  }

  void name_sensors(std::vector<NoiseChannel>& channels, std::vector<std::string>& warnings) const {
    if (sensor_.empty()) {
      std::ranges::copy(recognise_sensors(channels), std::back_inserter(warnings));
      return;
    }
    const auto kind =
        static_cast<NoiseChannel::Sensor>(choice_among("--sensor", sensor_, {"other", "gyro", "accelerometer"}));
    for (NoiseChannel& channel : channels) channel.sensor = kind;
  }

  NoiseRecording from_imu(Signals& signals) const {
    if (signals.gyro.empty()) throw InputError({signals.source}, "holds no samples of an IMU");
    NoiseRecording recording{.rate_hz = rate_hz(signals.gyro.times_s(), signals.warnings)};
    const auto add = [&](std::string_view name, const calibration::TimeSeries& series, NoiseChannel::Sensor sensor) {
      for (int axis = 0; axis < 3; ++axis) {
        NoiseChannel& channel =
            recording.channels.emplace_back(NoiseChannel{fmt::format("{} {}", name, "xyz"[axis]), {}, sensor});
        for (const Eigen::Vector3d& value : series.values()) channel.samples.push_back(value[axis]);
      }
    };
    add("gyro", signals.gyro, NoiseChannel::Sensor::gyro);
    add("accel", signals.accel, NoiseChannel::Sensor::accelerometer);
    return recording;
  }

  std::vector<std::size_t> averaging_factors(const NoiseRecording& recording,
                                             std::vector<std::string>& warnings) const {
    const std::size_t most = recording.channels.front().samples.size() / 2;
    if (most == 0) throw UndeterminedError("an Allan deviation needs at least two samples");
    if (taus_.empty()) return calibration::octaves_to(most);
    std::vector<std::size_t> factors;
    for (const double tau_s : wanted_taus_s()) {
      const double factor = std::round(tau_s * recording.rate_hz);
      if (factor < 1.0 || factor > static_cast<double>(most)) {
        throw InputError(
            {"--taus"},
            fmt::format("{:g} s is out of reach: a tau is from one sample, {:g} s, to half the recording, {:g} s",
                        tau_s, 1.0 / recording.rate_hz, static_cast<double>(most) / recording.rate_hz));
      }
      if (std::abs(factor / (tau_s * recording.rate_hz) - 1.0) > 0.01) {
        warnings.push_back(
            fmt::format("{:g} s is no whole number of samples, so {:g} s is given", tau_s, factor / recording.rate_hz));
      }
      factors.push_back(static_cast<std::size_t>(factor));
    }
    return factors;
  }

  /// Gives the same as a table.
  static std::string add_deviations(const NoiseRecording& recording, const std::vector<std::size_t>& factors,
                                    nlohmann::ordered_json& json) {
    std::vector<std::vector<std::string>> rows{{"tau (s)"}};
    for (const std::size_t factor : factors) {
      const double tau_s = static_cast<double>(factor) / recording.rate_hz;
      json["tau_s"].push_back(tau_s);
      rows.push_back({fmt::format("{:g}", tau_s)});
    }
    for (const NoiseChannel& channel : recording.channels) {
      const std::vector<double> deviations = calibration::allan_deviation(channel.samples, factors);
      json["columns"].push_back(channel.name);
      json["deviation"].push_back(deviations);
      rows.front().push_back(printable(channel.name));
      for (std::size_t i = 0; i < deviations.size(); ++i) rows[i + 1].push_back(fmt::format("{:.6e}", deviations[i]));
    }
    return fmt::format("{}\n", in_columns(rows));
  }

  SignalSource source_;
  std::string file_;
  std::optional<double> rate_hz_;
  std::string taus_;
  std::string columns_;
  std::string sensor_;
  bool integrated_ = false;
  double duration_s_ = 600.0;
};

}  // namespace

CommandType calibrate_allan_command() {
  return {"calibrate allan", "The Allan deviation of a sensor at rest, with its noise density and random walk",
          "hil calibrate allan rest.csv --rate 200 --out calibration/noise",
          [] { return std::make_unique<CalibrateAllan>(); }};
}

}  // namespace hil::cli
