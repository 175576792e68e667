#pragma once

#include <string>
#include <vector>

#include "hil/report/wording.h"
#include "hil/score/campaign_result.h"

// The words that every form of a campaign's result shares.

namespace hil {

/// Why it is unfinished; else why the first run with its verdict did not pass; else what was not shown, or got worse.
std::string why_not_passed(const CampaignResult& result);

/// "run 7 (seed 4, estimator=wall)"
std::string run_name(const CampaignResult& result, const RunResult& run);

/// With no-break spaces, for a narrow column of a page.
std::string unbroken(std::string_view text);

/// "98.3 %", with the digits that it takes to tell it from 100 %.
std::string percent_text(double share);
/// "94.1 % to 99.8 %"
std::string interval_text(const PassRate& rate);
/// "98 %; with 95 % confidence, 94.1 % to 99.8 %", of the whole campaign.
std::string pass_rate_text(const Design& design, const PassRate& rate);

/// A criterion over all runs, as `in_words` gives it for the worst. One that runs may miss says how many did.
CriterionWords in_words(const CampaignResult& result, const Criterion& criterion);

/// "at least 99 % of runs pass, with 95 % confidence"
std::string claim_text(const Requirement& requirement);

struct FindingWords {
  std::string claim;
  std::string measured;
  std::string shown;    ///< "at least 99.1 %"
  std::string outcome;  ///< "pass" or "FAIL"
};
FindingWords in_words(const Finding& finding);
/// Empty for one that is met.
std::string why_not_met(const Design& design, const Finding& finding);

/// The metric and its point, the mean before and now, the adjusted p, and the outcome.
std::vector<std::string> in_words(const Design& design, const BaselineChange& change);
/// Empty for one that is passed.
std::string why_not_met(const Regression& regression);

/// The columns of the metrics that have bounds, the most often missed first, then of others that differ between
/// runs; at most `most`.
std::vector<std::size_t> leading_metrics(const CampaignResult& result, std::size_t most);

}  // namespace hil
