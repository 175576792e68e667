#include <algorithm>

#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/feature/report.h"
#include "cli/output_folder.h"
#include "devices/camera/camera_file.h"
#include "estimation/feature/feature_ekf.h"
#include "estimation/statistics/sample.h"
#include "hil/base/suggestion.h"
#include "hil/loop/motion.h"
#include "hil/report/units.h"

namespace hil::cli {
namespace {

/// Why the bearings give no position, whichever the method; empty if they give one.
std::string feature_problem(const FeatureTrack& track, const estimation::FeatureSummary& summary) {
  constexpr double kMostScatterRad = 0.05;
  if (track.bearings.size() < 2) return "its range is not determined: it has fewer than two usable bearings";
  if (summary.sigma_px > kMostScatterRad * std::sqrt(track.bearings.front().weight)) {
    return fmt::format(
        "its bearings miss any one point by {:.0f} px; the poses must be those of the camera in the "
        "world, with z forward, x right and y down",
        summary.sigma_px);
  }
  if (summary.estimate) return "";
  return "its range is not determined: the camera moved too little across the line of sight, or the rays diverge";
}

void run_feature_ekf(const FeatureTrack& track, estimation::FeatureSummary& summary) {
  estimation::FeatureEkf filter({}, to_isometry(track.poses.front()));
  for (std::size_t i = 0; i < track.bearings.size(); ++i) {
    summary.used[i] = filter.update(to_isometry(track.poses[i]), track.bearings[i]).has_value();
    summary.history[i] = filter.estimate();
  }
  summary.estimate = filter.estimate();
}

nlohmann::ordered_json feature_json(const FeatureResult& result) {
  nlohmann::ordered_json json;
  std::visit([&](const auto& id) { json["id"] = id; }, result.id);
  if (!result.summary.estimate) {
    json["reason"] = result.problem;
    return json;
  }
  const auto& [position, covariance] = *result.summary.estimate;
  json["position_m"] = std::vector(position.begin(), position.end());
  json["covariance_m2"] = std::vector(covariance.data(), covariance.data() + covariance.size());
  json["bearings"] = result.summary.used.size();
  json["bearings_used"] = result.bearings_used();
  json["noise_px"] = result.summary.sigma_px;
  if (const auto error_m = result.error_m()) json["error_m"] = *error_m;
  return json;
}

std::string feature_line(const FeatureResult& result) {
  if (!result.summary.estimate) return fmt::format("{:>6}  {}\n", to_text(result.id), result.problem);
  const Eigen::Vector3d& p = result.summary.estimate->position_m;
  const std::optional<double> error_m = result.error_m();
  return fmt::format("{:>6}  {:9.4f} {:9.4f} {:9.4f} m  sigma {:>8}{}  from {} of {} bearings\n", to_text(result.id),
                     p.x(), p.y(), p.z(), format_quantity("sigma_m", result.sigma_m()),
                     error_m ? fmt::format("  error {:>8}", format_quantity("error_m", error_m)) : "",
                     result.bearings_used(), result.summary.used.size());
}

/// Adds the figures over all features to `json`, and gives them as a line.
std::string sum_features_up(const std::vector<FeatureResult>& results, nlohmann::ordered_json& json) {
  std::string line = fmt::format("Located {} of {} features", json["features"].size(), results.size());
  std::vector<double> errors;
  for (const FeatureResult& result : results) {
    if (const auto error_m = result.error_m()) errors.push_back(*error_m);
  }
  if (errors.empty()) return line;
  const double median = estimation::median_of(errors);
  const double worst = std::ranges::max(errors);
  json["median_error_m"] = median;
  json["max_error_m"] = worst;
  return fmt::format("{}; median error {}, worst {}", line, format_quantity("error_m", median),
                     format_quantity("error_m", worst));
}

class EstimateFeature final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after(
        {{"--poses TUM", "The camera in the world (z forward, x right, y down): t x y z qx qy qz qw", &poses_, true},
         {"--pixels FILE", "Where features were seen: t,id,u,v", &pixels_, true},
         {"--camera FILE", "The calibration, from ROS, OpenCV or Kalibr", &camera_, true},
         {"--camera-name NAME", "Which camera of a Kalibr chain", &camera_name_},
         {"--method NAME", "feature, or feature-ekf for the filter of Huster and Rock", &method_},
         {"--sigma-px PX", "The least noise to assume; more is found from the data", &options_.sigma_px},
         {"--max-gap S", "The longest gap between poses to interpolate across", &max_gap_s_},
         {"--truth FILE", "True positions to score against: id,x,y,z", &truth_}},
        "Write report.html and result.json here");
  }

  Outcome run(const Context& /*context*/) override {
    check_options();
    out_.check();
    FeatureRecording recording = read_feature_recording(
        poses_, pixels_, devices::read_camera_file(camera_, camera_name_), from_seconds(max_gap_s_));
    const std::vector<FeatureResult> results = locate_all(recording);
    for (const std::string& warning : recording.warnings) warn(warning);

    const auto none = nlohmann::ordered_json::array();
    Outcome outcome{.json = {{"method", method_}, {"features", none}, {"undetermined", none}}};
    for (const FeatureResult& result : results) {
      outcome.json[result.summary.estimate ? "features" : "undetermined"].push_back(feature_json(result));
      outcome.text += feature_line(result);
      if (result.summary.estimate) continue;
      outcome.code = ExitCode::failed;
      warn(fmt::format("feature {}: {}", to_text(result.id), result.problem));
    }
    const std::string headline = sum_features_up(results, outcome.json);
    outcome.text += headline + "\n";
    if (out_.given()) {
      const std::filesystem::path folder = out_.create("feature");
      write_result(folder, outcome.json);
      write_feature_report(folder / "report.html", recording, results, headline);
    }
    return outcome;
  }

 private:
  void check_options() const {
    const std::vector<std::string> methods{"feature", "feature-ekf"};
    if (std::ranges::find(methods, method_) == methods.end()) {
      throw InputError({"--method"}, fmt::format("unknown method '{}'{}", method_, suggestion(method_, methods)));
    }
    if (options_.sigma_px < 0.001 || options_.sigma_px > 100.0)
      throw InputError({"--sigma-px"}, "must be from 0.001 to 100");
    if (max_gap_s_ < 0.0 || max_gap_s_ > 1e6) throw InputError({"--max-gap"}, "must be from 0 to 1e6");
  }

  std::vector<FeatureResult> locate_all(FeatureRecording& recording) const {
    std::map<FeatureId, Eigen::Vector3d> truth;
    if (!truth_.empty()) truth = read_feature_truth(truth_);
    std::vector<FeatureResult> results;
    std::size_t scored = 0;
    for (const auto& [id, track] : recording.tracks) {
      FeatureResult result{id, estimation::locate_feature(track.bearings, options_)};
      result.problem = feature_problem(track, result.summary);
      if (!result.problem.empty()) {
        result.summary.estimate.reset();
      } else if (method_ == "feature-ekf") {
        run_feature_ekf(track, result.summary);
      }
      if (const auto known = truth.find(id); known != truth.end()) {
        result.truth_m = known->second;
        ++scored;
      }
      results.push_back(std::move(result));
    }
    if (!truth_.empty() && scored == 0) throw InputError({truth_}, "none of its ids is in " + pixels_);
    if (!truth_.empty() && scored < results.size()) {
      recording.warnings.push_back(fmt::format("{}: has only {} of the {} features", truth_, scored, results.size()));
    }
    return results;
  }

  std::string poses_;
  std::string pixels_;
  std::string camera_;
  std::string camera_name_ = "cam0";
  std::string method_ = "feature";
  std::string truth_;
  estimation::FeatureOptions options_;
  double max_gap_s_ = 0.5;
  OutputFolder out_;
};

}  // namespace

CommandType estimate_feature_command() {
  return {"estimate feature", "Locate fixed features from their pixels and the camera's known poses",
          "hil estimate feature --poses camera.tum --pixels pixels.csv --camera camera.yaml --out results/features",
          [] { return std::make_unique<EstimateFeature>(); }};
}

}  // namespace hil::cli
