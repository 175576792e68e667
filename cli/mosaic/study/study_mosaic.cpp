#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/mosaic/study/study.h"
#include "cli/page_text.h"
#include "cli/study_options.h"

namespace hil::cli {
namespace mosaic_study {
namespace {

nlohmann::ordered_json methods_json(const Comparison& comparison) {
  nlohmann::ordered_json json;
  for (const MethodScore* method : comparison.all()) {
    json[method->key] = {{"drift_rms_m", *method->drift_m.rms()},
                         {"end_drift_rms_m", *method->end_drift_m.rms()},
                         {"crossings", *method->crossings.mean()},
                         {"within_3_sigma_fraction", *method->within_3_sigma.mean()},
                         {"error_over_sigma", std::sqrt(*method->squared_sigmas.mean())}};
  }
  return json;
}

class StudyMosaic final : public Command {
 public:
  std::vector<Argument> arguments() override { return options_.around(); }

  Outcome run(const Context& /*context*/) override {
    options_.check();
    const Study study = run_study(options_.runs(), options_.seed());
    Outcome outcome{.json = {{"runs", options_.runs()},
                             {"seed", options_.seed()},
                             {"images", study.truth.size()},
                             {"max_state_difference", *study.state_difference.peak()},
                             {"max_covariance_difference", *study.covariance_difference.peak()},
                             {"mosaic_frame", methods_json(study.linear)},
                             {"camera_frame", methods_json(study.camera)}},
                    .text = fmt::format(
                        "Garcia, Puig, Ridao and Cufi, section 4, simulated. Runs: {}, from seed {}\n\n{}\n{}{}\n\n{}",
                        options_.runs(), options_.seed(), as_plain_text(claim_table(study)),
                        as_plain_text(score_table("In the mosaic's frame", study.linear)), equality_sentence(study),
                        as_plain_text(score_table("In the camera's frame", study.camera)))};
    return options_.conclude(std::move(outcome), [&] { return study_page(study); });
  }

 private:
  StudyOptions options_{200, "The first run's seed"};
};

}  // namespace
}  // namespace mosaic_study

CommandType study_mosaic_command() {
  return {"study mosaic", "Repeat the simulation of Garcia and others: drift corrected where a path crosses itself",
          "hil study mosaic --runs 200 --out results/mosaic-study",
          [] { return std::make_unique<mosaic_study::StudyMosaic>(); }};
}

}  // namespace hil::cli
