#pragma once

#include "cli/trials/campaign.h"

// The one gate between a command and a rig's ports.

namespace hil::cli {

bool needs_real_clock(const Testbed& testbed, const CampaignOptions& options);

/// Throws an InputError where hardware could move and the user has not enabled that, or where it would move unseen.
void check_may_connect(Run& run, const CampaignOptions& options);

/// Checks that, before any port is touched. Then opens the run's ports, on the clock that it needs.
void connect(Run& run, const CampaignOptions& options, const Run::PortFailure& on_failure = {});

}  // namespace hil::cli
