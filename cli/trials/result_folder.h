#pragma once

#include <filesystem>
#include <memory>

#include "cli/command.h"
#include "hil/score/campaign_result.h"

// The files of a trial's result.

namespace hil::cli {

/// "run-0007.mcap"
std::string log_name(std::size_t run);
/// "home-0007.mcap", or "home-0007-2.mcap" where that is taken.
std::filesystem::path unused_log(const std::filesystem::path& folder, std::string_view kind, std::size_t run);

/// Removes what gives a verdict, and leaves the runs.
void remove_reports(const std::filesystem::path& folder);

/// Judges the campaign, against `baseline` unless that is null, and writes its reports.
Outcome conclude_campaign(CampaignResult campaign, const Baseline* baseline, const Registry& registry,
                          const std::filesystem::path& folder);

}  // namespace hil::cli
