#include <fmt/core.h>

#include "cli/beacons/study.h"
#include "cli/commands/commands.h"
#include "cli/output_folder.h"
#include "cli/page_text.h"
#include "hil/base/error.h"
#include "hil/files/text_file.h"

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
    return out_.after(
        {{"--runs N", "How many runs at each point of each sweep", &runs_},
         {"--seed N", "The seed of all their draws", &seed_},
         {"--sigma-range-m M", "Noise of the range: the paper's text has 0.3, its captions 0.5",
          &setting_.sigma_range_m},
         {"--sigma-attitude-deg DEG", "Noise of the attitude about each axis", &setting_.sigma_attitude_deg}},
        "Folder for report.html and result.json");
  }

  Outcome run(const Context& /*context*/) override {
    if (runs_ < 1 || runs_ > 100'000) throw InputError({"--runs"}, "must be from 1 to 100000");
    if (setting_.sigma_range_m < 0.001 || setting_.sigma_range_m > 1.0) {
      throw InputError({"--sigma-range-m"}, "must be from 0.001 to 1");
    }
    if (setting_.sigma_attitude_deg < 0.001 || setting_.sigma_attitude_deg > 45.0) {
      throw InputError({"--sigma-attitude-deg"}, "must be from 0.001 to 45");
    }
    out_.check();
    const Study study = run_study(setting_, runs_, seed_);
    Outcome outcome{.json = study_json(study),
                    .text = fmt::format("Gracias, Bosch and Karim, section 5. {}\n\n{}", setting_words(study),
                                        as_plain_text(setting_table(study)))};
    if (!out_.given()) return outcome;

    const std::filesystem::path folder = out_.create("study-beacons");
    study_page(study).write(folder / "report.html");
    write_file(folder / "result.json", outcome.json.dump(2) + "\n");
    outcome.text += fmt::format("\nReport, with the three sweeps: {}\n", (folder / "report.html").string());
    return outcome;
  }

 private:
  std::uint64_t runs_ = 500;
  std::uint64_t seed_ = 1;
  Setting setting_;
  OutputFolder out_;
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
