#include <fmt/core.h>

#include "cli/commands/commands.h"
#include "cli/output_folder.h"
#include "cli/page_text.h"
#include "cli/two_step/study.h"
#include "hil/base/error.h"
#include "hil/files/text_file.h"

namespace hil::cli {
namespace {

nlohmann::ordered_json two_step_json(const two_step::Study& study) {
  const auto or_null = [](std::optional<double> value) {
    return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
  };
  nlohmann::ordered_json json{{"runs", study.runs},
                              {"seed", study.seed},
                              {"valid_runs", study.valid_runs},
                              {"common_runs", study.common_runs},
                              {"range_limit_m", or_null(study.limit.back()[0].mean())}};
  json["outcomes"] = {{"both", study.outcomes[0][0]},
                      {"only_two_step", study.outcomes[0][1]},
                      {"only_ekf", study.outcomes[1][0]},
                      {"neither", study.outcomes[1][1]}};
  for (const two_step::Method& method : study.methods) {
    json["methods"][method.key] = {{"failures", method.failures},
                                   {"failures_in_valid_runs", method.failures_in_valid_runs},
                                   {"range_rms_m", or_null(method.error.back()[0].rms())},
                                   {"range_sigma_m", or_null(method.sigma.back()[0].mean())},
                                   {"range_rms_in_own_runs_m", or_null(method.own_error_m.rms())},
                                   {"range_sigma_in_own_runs_m", or_null(method.own_sigma_m.mean())}};
  }
  return json;
}

class StudyTwoStep final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after({{"--runs N", "How many runs", &runs_}, {"--seed N", "The seed of all their draws", &seed_}},
                      "Folder for report.html and result.json");
  }

  Outcome run(const Context& /*context*/) override {
    if (runs_ < 1 || runs_ > 100'000) throw InputError({"--runs"}, "must be from 1 to 100000");
    out_.check();
    const two_step::Study study = two_step::run_study(runs_, seed_);
    Outcome outcome{.json = two_step_json(study),
                    .text = fmt::format("Huster and Rock, section 4, simulated with seed {}\n\n{}\n{}\n{}\n", seed_,
                                        as_plain_text(outcome_table(study)), as_plain_text(method_table(study)),
                                        how_counted(study))};
    if (!out_.given()) return outcome;

    const std::filesystem::path folder = out_.create("study-two-step");
    study_page(study).write(folder / "report.html");
    write_file(folder / "result.json", outcome.json.dump(2) + "\n");
    outcome.text += fmt::format("\nReport: {}\n", (folder / "report.html").string());
    return outcome;
  }

 private:
  std::uint64_t runs_ = 1000;
  std::uint64_t seed_ = 1;
  OutputFolder out_;
};

}  // namespace

CommandType study_two_step_command() {
  return {"study two-step", "Repeat the simulation of Huster and Rock: range from one feature and an IMU",
          "hil study two-step --runs 1000 --out results/two-step-study",
          [] { return std::make_unique<StudyTwoStep>(); }};
}

}  // namespace hil::cli
