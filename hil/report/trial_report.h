#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "hil/score/campaign_result.h"

namespace hil {

class Page;

/// Adds a task's own figures, given the log of the run that the report shows.
using Illustrator = std::function<void(Page&, const TrialResult&, const std::filesystem::path& log)>;

/// Writes report.html, result.json, junit.xml and runs.csv into `folder`, which holds the runs' logs.
void write_trial_report(const std::filesystem::path& folder, const CampaignResult& result,
                        const Illustrator& illustrate);

}  // namespace hil
