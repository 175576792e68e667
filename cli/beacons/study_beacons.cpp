#include <fmt/core.h>

#include "cli/beacons/study.h"
#include "cli/commands.h"
#include "cli/page_text.h"
#include "cli/study_options.h"
#include "hil/base/error.h"

namespace hil::cli::beacons {
namespace {

nlohmann::ordered_json errors_json(const PoseErrors& errors, bool is_limit) {
  nlohmann::ordered_json json{{"poses", errors.count()}};
  if (errors.count() == 0) return json;
  json.update({{"median_error_m", *errors.position_m.median()},
               {"median_error_deg", *errors.attitude_deg.median()},
               {"mean_error_m", *errors.position_m.mean()},
               {"mean_error_deg", *errors.attitude_deg.mean()},
               {"error_deviation_m", *errors.position_m.spread()},
               {"error_deviation_deg", *errors.attitude_deg.spread()}});
  if (!is_limit) {
    json.update({{"ambiguous", errors.flagged}, {"flips", errors.flips}, {"flips_flagged", errors.flips_flagged}});
  }
  return json;
}

nlohmann::ordered_json mixes_json(const StudyPoint& point) {
  nlohmann::ordered_json json;
  for (std::size_t mix = 0; mix < kMixes.size(); ++mix) {
    for (std::size_t method = 0; method < kStudyMethods.size(); ++method) {
      json[std::string(kMixes[mix].key)][std::string(kStudyMethods[method])] =
          errors_json(point[mix][method], kStudyMethods[method] == "limit");
    }
  }
  return json;
}

nlohmann::ordered_json study_json(const Study& study) {
  nlohmann::ordered_json json{{"runs", study.runs},
                              {"seed", study.seed},
                              {"sigma_range_m", study.setting.sigma_range_m},
                              {"sigma_attitude_deg", study.setting.sigma_attitude_deg},
                              {"mixes", mixes_json(study.at_setting)}};
  for (const Sweep& sweep : study.sweeps) {
    for (std::size_t i = 0; i < sweep.values.size(); ++i) {
      json["sweeps"][sweep.key].push_back({{"value", sweep.values[i]}, {"mixes", mixes_json(sweep.points[i])}});
    }
  }
  return json;
}

class StudyBeacons final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return options_.around(
        {{"--sigma-range-m M", "Noise of the range: the paper's text has 0.3, its captions 0.5",
          &setting_.sigma_range_m},
         {"--sigma-attitude-deg DEG", "Noise of the attitude about each axis", &setting_.sigma_attitude_deg}});
  }

  Outcome run(const Context& /*context*/) override {
    if (setting_.sigma_range_m < 0.001 || setting_.sigma_range_m > 1.0) {
      throw InputError({"--sigma-range-m"}, "must be from 0.001 to 1");
    }
    if (setting_.sigma_attitude_deg < 0.001 || setting_.sigma_attitude_deg > 45.0) {
      throw InputError({"--sigma-attitude-deg"}, "must be from 0.001 to 45");
    }
    options_.check();
    const Study study = run_study(setting_, options_.runs(), options_.seed());
    Outcome outcome{.json = study_json(study),
                    .text = fmt::format("Gracias, Bosch and Karim, section 5. {}\n\n{}", setting_words(study),
                                        as_plain_text(setting_table(study)))};
    return options_.conclude(std::move(outcome), [&] { return study_page(study); });
  }

 private:
  Setting setting_;
  StudyOptions options_{500, "The seed of all their draws", "How many runs at each point of each sweep"};
};

}  // namespace
}  // namespace hil::cli::beacons

namespace hil::cli {

CommandType study_beacons_command() {
  return {"study beacons", "Repeat the simulation of Gracias, Bosch and Karim: pose from beacons, range and attitude",
          "hil study beacons --runs 500 --out results/beacons-study",
          [] { return std::make_unique<beacons::StudyBeacons>(); }};
}

}  // namespace hil::cli
