#pragma once

#include <string>
#include <vector>

#include "cli/command.h"
#include "cli/output_folder.h"

namespace hil {
struct Baseline;
struct CampaignHeading;
}  // namespace hil

namespace hil::cli {

/// The options `--baseline DIR` and `--tolerance PERCENT`.
struct BaselineArguments {
  std::string folder;
  double tolerance_percent = 1.0;

  /// `arguments`, followed by these.
  std::vector<Argument> after(std::vector<Argument> arguments);
  [[nodiscard]] bool given() const { return !folder.empty(); }

  /// Reads the folder's result.json; null where none is given. Throws an InputError where that cannot be set against
  /// this campaign, or would be overwritten by it.
  [[nodiscard]] std::unique_ptr<Baseline> load(const CampaignHeading& heading, const OutputFolder& out) const;
};

}  // namespace hil::cli
