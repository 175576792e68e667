#include "cli/calibrate/conclusion.h"

#include <fmt/core.h>

#include "cli/output_folder.h"
#include "hil/config/document.h"
#include "hil/files/text_file.h"
#include "hil/report/page.h"

namespace hil::cli {

Outcome conclude(const calibration::Calibration& calibration, const std::optional<std::filesystem::path>& folder,
                 const std::function<void(Page&)>& illustrate, const nlohmann::ordered_json& more) {
  for (const std::string& warning : calibration.warnings) warn(warning);
  for (const auto& gap : calibration.gaps) warn(gap.sentence());
  const bool determined = calibration.gaps.empty();
  Outcome outcome{determined ? ExitCode::done : ExitCode::failed, to_json(calibration), summary_text(calibration)};
  outcome.json.update(more);
  if (!folder) return outcome;

  Page page = summary_page(calibration);
  if (illustrate) illustrate(page);
  const std::filesystem::path file = *folder / "calibration.yaml";
  if (determined && calibration.rig_keys.empty()) {
    write_file(file, calibration_file(calibration));
  } else if (determined) {
    const std::string contents = calibration_file(calibration);
    write_file(file, contents);
    const std::string entry = fmt::format("calibrations:\n  {}: {}\n", calibration.routine,
                                          yaml_quoted(std::filesystem::absolute(file).lexically_normal()));
    page.heading("To use it");
    page.paragraph("Add this to the rig file:");
    page.listing(entry);
    page.folded("calibration.yaml", contents);
    outcome.text += fmt::format("To use it, add this to the rig file:\n{}\n", entry);
  } else {
    std::filesystem::remove(file);  // With --force, an earlier one must not pass for this one.
  }
  write_result(*folder, outcome.json);
  page.write(*folder / "report.html");
  outcome.text += fmt::format("Report: {}\n", (*folder / "report.html").string());
  return outcome;
}

void write_companion(const std::optional<std::filesystem::path>& folder, const char* name, const std::string& contents,
                     std::string_view title, Outcome& outcome) {
  if (!folder) return;
  const std::filesystem::path file = *folder / name;
  if (contents.empty()) {
    std::filesystem::remove(file);  // With --force, an earlier one must not pass for this one.
    return;
  }
  write_file(file, contents);
  outcome.text += fmt::format("{}: {}\n", title, file.string());
}

}  // namespace hil::cli
