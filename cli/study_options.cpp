#include "cli/study_options.h"

#include <fmt/core.h>

#include "hil/base/error.h"

namespace hil::cli {

std::vector<Argument> StudyOptions::around(const std::vector<Argument>& own) {
  std::vector<Argument> arguments{{"--runs N", runs_help_, &runs_}, {"--seed N", seed_help_, &seed_}};
  arguments.insert(arguments.end(), own.begin(), own.end());
  return out_.after(arguments, "Folder for report.html and result.json");
}

void StudyOptions::check() const {
  if (runs_ < 1 || runs_ > 100'000) throw InputError({"--runs"}, "must be from 1 to 100000");
  out_.check();
}

Outcome StudyOptions::conclude(Outcome outcome, const std::function<Page()>& page) const {
  if (!out_.given()) return outcome;
  const std::filesystem::path folder = out_.create("study");
  page().write(folder / "report.html");
  write_result(folder, outcome.json);
  outcome.text += fmt::format("\nReport: {}\n", (folder / "report.html").string());
  return outcome;
}

}  // namespace hil::cli
