#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/study_options.h"
#include "cli/wall/wall_study.h"

namespace hil::cli {
namespace {

std::string study_table_text(const PageTable& table) {
  const auto line = [](const auto& cells) {
    std::string text = fmt::format("{:<32}", Cell(cells.front()).text);
    for (std::size_t i = 1; i < cells.size(); ++i) text += fmt::format("{:>18}", Cell(cells[i]).text);
    return text + "\n";
  };
  std::string text = line(table.header);
  for (const std::vector<Cell>& row : table.rows) text += line(row);
  return text;
}

nlohmann::ordered_json study_json(const WallStudy& study) {
  nlohmann::ordered_json json{{"runs", study.runs}, {"seed", study.first_seed}};
  const auto put = [](nlohmann::ordered_json& object, const std::string& name, const Eigen::Vector2d& value) {
    object[name + "_x_m"] = value.x();
    object[name + "_y_m"] = value.y();
  };
  put(json["paper"], "rms", Eigen::Vector2d(WallStudy::kPaperErrorM.data()));
  for (const WallStudy::Method& method : study.methods) {
    put(json["methods"][method.key], "estimate_rms", method.estimate_error_m);
    put(json["methods"][method.key], "sigma", method.estimate_sigma_m);
    put(json["methods"][method.key], "path_rms", method.path_error_m);
  }
  for (const WallStudy::FixCheck& fix : study.fixes) {
    put(json["pair_fix"][fix.key], "sigma", fix.predicted_m);
    put(json["pair_fix"][fix.key], "drawn_sigma", fix.drawn_m);
  }
  json["fivefold_distance_m"] = study.fivefold_distance_m;
  return json;
}

class StudyWall final : public Command {
 public:
  std::vector<Argument> arguments() override { return options_.around(); }

  Outcome run(const Context& /*context*/) override {
    options_.check();
    const WallStudy study = run_wall_study(options_.runs(), options_.seed());
    Outcome outcome{.json = study_json(study),
                    .text = fmt::format("Kokko and Hover, section 6, simulated. Runs: {}, from seed {}\n\n{}\n{}\n{}\n",
                                        options_.runs(), options_.seed(), study_table_text(method_table(study)),
                                        study_table_text(fix_table(study)), sensitivity_sentence(study))};
    return options_.conclude(std::move(outcome), [&] { return study_report(study); });
  }

 private:
  StudyOptions options_{20, "The first run's seed"};
};

}  // namespace

CommandType study_wall_command() {
  return {"study wall", "Repeat the simulation of Kokko and Hover: position from two ranges to a curved wall",
          "hil study wall --runs 20 --out results/wall-study", [] { return std::make_unique<StudyWall>(); }};
}

}  // namespace hil::cli
