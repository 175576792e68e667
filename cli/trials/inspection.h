#pragma once

#include "cli/trials/campaign.h"
#include "cli/trials/plan.h"
#include "hil/score/campaign_result.h"

namespace hil::cli {

/// What setting up a plan's runs has shown.
struct Inspection {
  CampaignHeading heading;
  bool real_time = false;
  bool actuator_on_port = false;
};

/// Sets up, without touching a port, a run at every point and those with the extremes of each draw, so that a bad value
/// is found now and not hours in. `first` is run 1, if the caller has set it up already. Throws an InputError.
Inspection inspect(const Plan& plan, const Registry& registry, const CampaignOptions& options, Run* first = nullptr);

/// Throws an InputError that also names the values which the run was given.
std::unique_ptr<Run> set_up_run(const Plan& plan, std::size_t number, const Registry& registry, RunOptions options);

}  // namespace hil::cli
