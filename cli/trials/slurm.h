#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/trials/campaign.h"

namespace hil::cli {

/// The options that hand a campaign to Slurm: as a job array of shards, and a merge that waits for it.
class SlurmArguments {
 public:
  /// `arguments`, followed by these.
  std::vector<Argument> after(std::vector<Argument> arguments);
  [[nodiscard]] bool given() const { return shards_.has_value(); }
  /// Throws an InputError for options that do not go together.
  void check() const;

  /// Checks the plan as `conduct` does, writes the jobs' scripts into the folder, and submits them.
  [[nodiscard]] Outcome submit(const Plan& plan, const Registry& registry, CampaignOptions options,
                               std::unique_ptr<OutputFolder> out) const;

 private:
  std::optional<std::uint64_t> shards_;
  std::vector<std::string> sbatch_options_;
  bool wait_ = false;
};

}  // namespace hil::cli
