#include <algorithm>

#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/inertial/report.h"
#include "cli/output_folder.h"
#include "hil/base/suggestion.h"
#include "hil/files/table.h"
#include "hil/files/text_file.h"
#include "hil/report/units.h"
#include "hil/score/statistics.h"

namespace hil::cli {
namespace {

using Json = nlohmann::ordered_json;

/// A low-cost IMU on a vibrating vehicle in a room, of whose biases nothing is known.
estimation::InertialOptions recorded_fallbacks() {
  return {.imu = {.accel_density = 0.025,
                  .gyro_density = 5e-4,
                  .accel_bias_m_s2 = 0.2,
                  .gyro_bias_rad_s = 0.08,
                  .accel_walk = 0.01,
                  .gyro_walk = 5e-5,
                  .scale_error = 2e-3},
          .min_range_m = 0.3,
          .max_range_m = 30.0,
          .first_range_m = 3.0,
          .speed_m_s = 1.0,
          .acceleration_m_s2 = 1.5,
          .max_latency_s = 0.0};
}

Eigen::Isometry3d parse_camera_pose(const std::string& text) {
  const Table table = Table::parse("--camera-pose", text, {{"x"}, {"y"}, {"z"}, {"qx"}, {"qy"}, {"qz"}, {"qw"}});
  const auto number = [&](std::string_view name) { return table.number(0, name); };
  const Eigen::Quaterniond rotation(number("qw"), number("qx"), number("qy"), number("qz"));
  if (std::abs(rotation.norm() - 1.0) > 0.02) throw InputError({"--camera-pose"}, "the quaternion's length must be 1");
  Eigen::Isometry3d pose(rotation.normalized());
  pose.translation() = Eigen::Vector3d(number("x"), number("y"), number("z"));
  if (pose.translation().norm() > 100.0) throw InputError({"--camera-pose"}, "must be within 100 m of the IMU");
  return pose;
}

std::string sum_range_up(const RelativeTrack& track, Json& json) {
  const RelativeRow& last = track.rows.back();
  const auto list = [](const Eigen::Vector3d& vector) { return std::vector(vector.begin(), vector.end()); };
  const auto known = std::ranges::find(track.rows, true, &RelativeRow::range_observable);
  json["range_observable"] = known != track.rows.end();
  if (known == track.rows.end()) {
    return "The range is not observable: the camera never accelerated enough across its line of sight, for the noise "
           "that is assumed";
  }
  json["observable_after_s"] = known->time_s;
  json["position_m"] = list(last.feature_m);
  json["range_m"] = last.feature_m.norm();
  json["range_sigma_m"] = last.range_sigma_m;
  json["accel_bias_m_s2"] = list(last.accel_bias_m_s2);
  json["gyro_bias_rad_s"] = list(last.gyro_bias_rad_s);
  return fmt::format("The range is known from {:.1f} s on{}. At the end it is {:.3f} m, with sigma {}", known->time_s,
                     last.range_observable ? "" : ", but not to the end", last.feature_m.norm(),
                     format_quantity("sigma_m", last.range_sigma_m));
}

std::string sum_bearings_up(const RelativeTrack& track, InertialRecording& recording, Json& json) {
  Statistics nis;
  std::size_t rejected = 0;
  std::size_t resets = 0;
  for (const estimation::BearingOutcome& outcome : track.outcomes) {
    if (!outcome.innovation) continue;
    if (outcome.innovation->accepted()) nis.add(outcome.innovation->nis);
    if (!outcome.innovation->accepted()) ++rejected;
    if (!outcome.reset.empty() && ++resets == 1) {
      recording.warnings.push_back(fmt::format("first reset at {:.2f} s, since {}", outcome.time_s, outcome.reset));
    }
  }
  if (4 * rejected > recording.frames.size()) {
    recording.warnings.emplace_back("many bearings do not fit: check --camera-pose, --sigma-bearing and the clocks");
  }
  json["bearings"] = recording.frames.size();
  json["bearings_rejected"] = rejected;
  json["resets"] = resets;
  json["mean_nis"] = nis.mean().value_or(0.0);
  return fmt::format("Bearings: {}, rejected: {}, resets: {}. Mean NIS {:.2f}, where 2 is honest and less is cautious",
                     recording.frames.size(), rejected, resets, nis.mean().value_or(0.0));
}

std::string sum_errors_up(const std::vector<RelativeError>& errors, Json& json) {
  constexpr double kScoredS = 10.0;
  if (errors.empty()) return "The truth has no row after the first bearing";
  Statistics error;
  Statistics range;
  Statistics nees;
  const double from_s = std::max(errors.front().time_s, errors.back().time_s - kScoredS);
  for (const RelativeError& row : errors) {
    if (row.time_s < from_s) continue;
    error.add(row.error_m);
    range.add(row.true_range_m);
    nees.add(std::pow(row.range_error_m / row.range_sigma_m, 2));
  }
  const double rms_m = error.rms().value_or(0.0);
  const double part = rms_m / range.mean().value_or(1.0);
  const double mean_nees = nees.mean().value_or(0.0);
  // The error changes so slowly that the whole stretch counts as one draw.
  const double bound = estimation::chi_square_gate(1);
  json["rms_error_m"] = rms_m;
  json["rms_error_of_range"] = part;
  json["range_nees"] = mean_nees;
  json["covariance_honest"] = mean_nees <= bound;
  return fmt::format(
      "Over the last {:.0f} s the RMS error is {}, or {:.1f} % of the range. The range's NEES is {:.2f} against a "
      "bound of {:.1f}: its sigma is {}",
      errors.back().time_s - from_s, format_quantity("error_m", rms_m), 100.0 * part, mean_nees, bound,
      mean_nees <= bound ? "honest" : "too small");
}

class EstimateInertial final : public Command {
 public:
  std::vector<Argument> arguments() override {
    std::vector<Argument> list{
        {"--imu FILE", "EuRoC's CSV: t, angular rate x y z, specific force x y z", &imu_, true},
        {"--bearings FILE", "The feature's x/z and y/z in the camera's frame: t,sx,sy", &bearings_, true},
        {"--method NAME", "inertial, or inertial-two-step or inertial-ekf of Huster and Rock", &method_},
        {"--camera-pose POSE", "The camera in the IMU's frame: X,Y,Z,QX,QY,QZ,QW", &camera_pose_},
        {"--causal", "Do not smooth: each row knows only what came before it, as in a trial", &causal_},
        {"--truth FILE", "The feature in the camera's frame, to score against: t,x,y,z", &truth_}};
    for (const Number& number : numbers()) list.push_back({number.usage, number.help, number.value});
    return out_.after(list, "Write relative.csv, report.html and result.json here");
  }

  Outcome run(const Context& /*context*/) override {
    complete_options();
    out_.check();
    InertialRecording recording = read_inertial_recording(imu_, bearings_, truth_, bearing_sigma_);
    const RelativeTrack track =
        follow_feature(recording, options_, !causal_ && options_.method == estimation::InertialMethod::bank);

    Outcome outcome{.json = {{"method", method_}, {"rows", track.rows.size()}, {"smoothed_rows", track.smoothed_rows}}};
    std::vector findings{sum_range_up(track, outcome.json), sum_bearings_up(track, recording, outcome.json)};
    findings.push_back(fmt::format("{} of {} rows are smoothed, and so use later samples too", track.smoothed_rows,
                                   track.rows.size()));
    if (!truth_.empty()) findings.push_back(sum_errors_up(relative_errors(track, recording.truth), outcome.json));
    const bool determined = outcome.json["range_observable"];
    for (const std::string& warning : recording.warnings) warn(warning);
    if (!determined) {
      outcome.code = ExitCode::failed;
      outcome.json["reason"] = findings.front();
      warn(findings.front());
    }
    for (std::size_t i = determined ? 0 : 1; i < findings.size(); ++i) outcome.text += findings[i] + "\n";
    if (out_.given()) {
      const std::filesystem::path folder = out_.create("inertial");
      write_file(folder / "relative.csv", relative_csv(track, recording.origin));
      write_result(folder, outcome.json);
      write_inertial_report(folder / "report.html", recording, track, findings, determined);
    }
    return outcome;
  }

 private:
  struct Number {
    std::string usage;
    std::string help;
    double* value;
    double low;
    double high;
  };

  std::vector<Number> numbers() {
    estimation::ImuNoise& imu = options_.imu;
    return {{"--sigma-bearing S", "The noise of sx and sy", &bearing_sigma_, 1e-6, 1.0},
            {"--accel-noise D", "With vibration, in m/s^2 per root hertz", &imu.accel_density, 1e-7, 10.0},
            {"--gyro-noise D", "In rad/s per root hertz", &imu.gyro_density, 1e-8, 1.0},
            {"--accel-bias S", "Sigma of the unknown bias, in m/s^2", &imu.accel_bias_m_s2, 0.0, 5.0},
            {"--gyro-bias S", "Sigma of the unknown bias, in rad/s", &imu.gyro_bias_rad_s, 0.0, 1.0},
            {"--accel-walk D", "The bias's drift, in m/s^2 per root second", &imu.accel_walk, 0.0, 1.0},
            {"--gyro-walk D", "The bias's drift, in rad/s per root second", &imu.gyro_walk, 0.0, 1.0},
            {"--scale-error S", "Sigma of the IMU's scale, as a fraction", &imu.scale_error, 0.0, 0.05},
            {"--min-range M", "The nearest that the feature may be", &options_.min_range_m, 0.001, 1000.0},
            {"--max-range M", "The farthest that it may be", &options_.max_range_m, 0.001, 1000.0},
            {"--first-range M", "The guess that the paper's methods need", &options_.first_range_m, 0.001, 1000.0},
            {"--speed S", "Sigma of the vehicle's speed, in m/s", &options_.speed_m_s, 0.001, 100.0},
            {"--acceleration S", "Sigma of its acceleration, in m/s^2", &options_.acceleration_m_s2, 0.0, 10.0}};
  }

  void complete_options() {
    const std::vector<std::string> methods{"inertial", "inertial-two-step", "inertial-ekf"};
    const auto method = std::ranges::find(methods, method_);
    if (method == methods.end()) {
      throw InputError({"--method"}, fmt::format("unknown method '{}'{}", method_, suggestion(method_, methods)));
    }
    using enum estimation::InertialMethod;
    options_.method = std::array{bank, two_step, ekf}.at(method - methods.begin());
    for (const Number& number : numbers()) {
      if (*number.value >= number.low && *number.value <= number.high) continue;
      throw InputError({number.usage.substr(0, number.usage.find(' '))},
                       fmt::format("must be from {} to {}", number.low, number.high));
    }
    if (options_.max_range_m <= options_.min_range_m) throw InputError({"--max-range"}, "must be above --min-range");
    const bool inside = options_.first_range_m > options_.min_range_m && options_.first_range_m < options_.max_range_m;
    if (options_.method != bank && !inside) {
      throw InputError({"--first-range"}, "must lie between --min-range and --max-range");
    }
    options_.imu_T_camera = parse_camera_pose(camera_pose_);
  }

  std::string imu_;
  std::string bearings_;
  std::string truth_;
  std::string method_ = "inertial";
  std::string camera_pose_ = "0,0,0,0,0,0,1";
  bool causal_ = false;
  double bearing_sigma_ = 0.002;
  estimation::InertialOptions options_ = recorded_fallbacks();
  OutputFolder out_;
};

}  // namespace

CommandType estimate_inertial_command() {
  return {"estimate inertial", "Follow one fixed feature from its bearings and an IMU",
          "hil estimate inertial --imu imu.csv --bearings bearings.csv --out results/relative",
          [] { return std::make_unique<EstimateInertial>(); }};
}

}  // namespace hil::cli
