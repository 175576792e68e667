#pragma once

#include <string>
#include <vector>

#include "hil/config/document.h"
#include "hil/score/comparison.h"
#include "hil/score/requirement.h"

namespace hil::cli {

/// A factor, and where the user gave it.
struct GivenFactor {
  Factor factor;
  Origin origin;
};

/// What the `campaign` section of a trial file says (docs/campaigns.md).
struct CampaignSection {
  static constexpr std::string_view kKey = "campaign";

  bool present = false;
  std::size_t seeds = 1;
  std::vector<GivenFactor> factors;
  std::vector<Requirement> requirements;
  std::vector<Preference> preferences;
  std::string between;  ///< Empty where it is left to the rig.
  /// To be checked once the task has said which metrics it has.
  std::vector<std::pair<std::string, Origin>> metrics_named;
};

CampaignSection read_campaign_section(Document trial);

/// From `--sweep KEY=A,B` or `--draw KEY=HOW`.
GivenFactor read_factor_option(const std::string& option, const std::string& assignment);

}  // namespace hil::cli
