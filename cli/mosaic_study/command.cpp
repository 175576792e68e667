#include <fmt/core.h>

#include "cli/commands/commands.h"
#include "cli/mosaic_study/study.h"
#include "cli/output_folder.h"
#include "cli/page_text.h"
#include "hil/base/error.h"
#include "hil/files/text_file.h"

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
  std::vector<Argument> arguments() override {
    return out_.after({{"--runs N", "How many runs", &runs_}, {"--seed N", "The first run's seed", &seed_}},
                      "Folder for report.html and result.json");
  }

  Outcome run(const Context& /*context*/) override {
    if (runs_ < 1 || runs_ > 100'000) throw InputError({"--runs"}, "must be from 1 to 100000");
    out_.check();
    const Study study = run_study(runs_, seed_);
    Outcome outcome{
        .json = {{"runs", runs_},
                 {"seed", seed_},
                 {"images", study.truth.size()},
                 {"max_state_difference", *study.state_difference.peak()},
                 {"max_covariance_difference", *study.covariance_difference.peak()},
                 {"mosaic_frame", methods_json(study.linear)},
                 {"camera_frame", methods_json(study.camera)}},
        .text = fmt::format(
            "Garcia, Puig, Ridao and Cufi, section 4, simulated. Runs: {}, from seed {}\n\n{}\n{}{}\n\n{}", runs_,
            seed_, as_plain_text(claim_table(study)), as_plain_text(score_table("In the mosaic's frame", study.linear)),
            equality_sentence(study), as_plain_text(score_table("In the camera's frame", study.camera)))};
    if (!out_.given()) return outcome;

    const std::filesystem::path folder = out_.create("study-mosaic");
    study_page(study).write(folder / "report.html");
    write_file(folder / "result.json", outcome.json.dump(2) + "\n");
    outcome.text += fmt::format("\nReport: {}\n", (folder / "report.html").string());
    return outcome;
  }

 private:
  std::uint64_t runs_ = 200;
  std::uint64_t seed_ = 1;
  OutputFolder out_;
};

}  // namespace
}  // namespace mosaic_study

CommandType study_mosaic_command() {
  return {"study mosaic", "Repeat the simulation of Garcia and others: drift corrected where a path crosses itself",
          "hil study mosaic --runs 200 --out results/mosaic-study",
          [] { return std::make_unique<mosaic_study::StudyMosaic>(); }};
}

}  // namespace hil::cli
