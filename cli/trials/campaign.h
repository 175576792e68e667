#pragma once

#include <cstdint>

#include "cli/command.h"
#include "cli/output_folder.h"
#include "cli/trials/baseline_arguments.h"
#include "hil/console/access.h"
#include "hil/loop/run.h"
#include "hil/score/design.h"

namespace hil::cli {

class Plan;

struct CampaignOptions {
  std::uint64_t jobs = 1;
  bool realtime = false;  ///< Also for a rig that is all emulated.
  bool may_move = true;
  bool enable_motion = false;  ///< The user's consent to moving an actuator that is on a port.
  bool keep_all_logs = false;
  bool resume = false;
  Shard shard;
  BaselineArguments baseline;
  std::optional<console::Access> serve;  ///< Needs `realtime`.
};

/// Makes the plan's runs, and writes their logs and their report.
Outcome conduct(const Plan& plan, const Registry& registry, const CampaignOptions& options, const OutputFolder& out);

/// With --force, no part of the earlier result may pass for part of the new one, even if that is never finished.
void remove_earlier_result(const std::filesystem::path& folder);

ExitCode exit_code(Verdict verdict);

}  // namespace hil::cli
