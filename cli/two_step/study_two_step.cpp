#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/page_text.h"
#include "cli/study_options.h"
#include "cli/two_step/study.h"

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
  std::vector<Argument> arguments() override { return options_.around(); }

  Outcome run(const Context& /*context*/) override {
    options_.check();
    const two_step::Study study = two_step::run_study(options_.runs(), options_.seed());
    Outcome outcome{.json = two_step_json(study),
                    .text = fmt::format("Huster and Rock, section 4, simulated with seed {}\n\n{}\n{}\n{}\n",
                                        options_.seed(), as_plain_text(outcome_table(study)),
                                        as_plain_text(method_table(study)), how_counted(study))};
    return options_.conclude(std::move(outcome), [&] { return study_page(study); });
  }

 private:
  StudyOptions options_{1000, "The seed of all their draws"};
};

}  // namespace

CommandType study_two_step_command() {
  return {"study two-step", "Repeat the simulation of Huster and Rock: range from one feature and an IMU",
          "hil study two-step --runs 1000 --out results/two-step-study",
          [] { return std::make_unique<StudyTwoStep>(); }};
}

}  // namespace hil::cli
