#include "hil/loop/replay.h"

#include "cli/commands.h"
#include "cli/trials/campaign.h"
#include "hil/base/columns.h"
#include "hil/report/escape.h"
#include "hil/report/result_formats.h"
#include "hil/report/trial_report.h"
#include "hil/report/units.h"

namespace hil::cli {
namespace {

nlohmann::ordered_json seconds_or_null(const std::optional<Time>& time) {
  return time ? nlohmann::ordered_json(to_seconds(*time)) : nlohmann::ordered_json();
}

std::string side_by_side(const TrialResult& original, const TrialResult& changed) {
  std::vector<std::vector<std::string>> rows{{"", "original", "changed"},
                                             {"estimator", original.estimator, changed.estimator}};
  for (const Metric& metric : original.runs.front().metrics) {
    rows.push_back({metric.name, format_quantity(metric.name, metric.value),
                    format_quantity(metric.name, changed.runs.front().metric(metric.name))});
  }
  rows.push_back({"verdict", std::string(to_string(original.verdict())), std::string(to_string(changed.verdict()))});
  return printable(in_columns(rows)) +
         "The rig moved as the original commanded; only what the estimate decides can differ.\n";
}

class Replay final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after(
        {{"LOG", "A log that hil wrote", &log_, true},
         {"--set KEY=VALUE", "Score the trial with this change too, beside the original", &options_.changes}},
        "Folder for the replay's own log and report");
  }

  Outcome run(const Context& context) override {
    out_.check();
    std::filesystem::path folder;
    if (out_.given()) {
      options_.log = [&] {
        folder = out_.create("replay");
        if (equivalent(folder, std::filesystem::weakly_canonical(log_).parent_path())) {
          throw InputError({log_}, "the replay's result would replace this one; name another folder");
        }
        remove_earlier_result(folder);
        return folder / "run-0001.mcap";
      };
    }
    const ReplayResult result = replay(log_, context.registry, options_);
    for (const std::string& warning : result.warnings) warn(warning);

    Outcome outcome = outcome_of(result);
    if (out_.given()) {
      write_trial_report(folder, result.changed.value_or(result.original), result.task->illustrate);
      outcome.text += "Report: " + (folder / "report.html").string() + "\n";
    }
    return outcome;
  }

 private:
  static Outcome outcome_of(const ReplayResult& result) {
    const std::optional<Time> difference = result.changed ? result.changed_first_difference : result.first_difference;
    Outcome outcome{.code = result.first_difference ? ExitCode::failed : ExitCode::done,
                    .json = {{"identical", !difference && !result.first_difference},
                             {"ticks", result.ticks},
                             {"first_difference_s", seconds_or_null(difference)}}};
    outcome.json.update(to_json(result.changed.value_or(result.original)));
    outcome.text = result.first_difference
                       ? fmt::format("NOT identical: from {:.3f} s on, the replay did not send what the log holds.\n",
                                     to_seconds(*result.first_difference))
                       : fmt::format("Identical: all {} ticks gave the logged commands, bit for bit.\n", result.ticks);
    if (result.changed) {
      outcome.json["original"] = to_json(result.original);
      outcome.json["original"]["identical"] = !result.first_difference;
      outcome.text = "Original trial. " + outcome.text + "\n" + side_by_side(result.original, *result.changed);
    } else {
      outcome.text += "\n" + summary_text(result.original);
    }
    return outcome;
  }

  std::string log_;
  ReplayOptions options_;
  OutputFolder out_;
};

}  // namespace

CommandType replay_command() {
  return {"replay", "Run a log's bytes through drivers, estimator and task again",
          "hil replay results/run-0001.mcap --set estimator.range_sigma_m=0.01", std::make_unique<Replay>};
}

}  // namespace hil::cli
