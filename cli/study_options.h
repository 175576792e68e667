#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "cli/command.h"
#include "cli/output_folder.h"
#include "hil/report/page.h"

namespace hil::cli {

/// What every `hil study` has: `--runs`, `--seed`, and `--out` for its report and result.
class StudyOptions {
 public:
  StudyOptions(std::uint64_t usual_runs, std::string seed_help, std::string runs_help = "How many runs")
      : runs_(usual_runs), runs_help_(std::move(runs_help)), seed_help_(std::move(seed_help)) {}

  /// These options, around the study's `own`.
  std::vector<Argument> around(const std::vector<Argument>& own = {});
  /// Call it before the work.
  void check() const;

  [[nodiscard]] std::uint64_t runs() const { return runs_; }
  [[nodiscard]] std::uint64_t seed() const { return seed_; }

  /// With `--out`, writes the page and the outcome's JSON there, and adds to its text where they are.
  [[nodiscard]] Outcome conclude(Outcome outcome, const std::function<Page()>& page) const;

 private:
  std::uint64_t runs_;
  std::uint64_t seed_ = 1;
  std::string runs_help_;
  std::string seed_help_;
  OutputFolder out_;
};

}  // namespace hil::cli
