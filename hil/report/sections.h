#pragma once

#include "hil/report/page.h"
#include "hil/report/run_history.h"
#include "hil/score/campaign_result.h"

// The parts of a trial's report, in their order. One that has nothing to show adds nothing.

namespace hil::sections {

// From the result, over all runs.
void verdict(Page& page, const CampaignResult& result);
void criteria(Page& page, const CampaignResult& result);
void baseline(Page& page, const CampaignResult& result);
void sweep(Page& page, const CampaignResult& result);
void comparisons(Page& page, const CampaignResult& result);
void against_keys(Page& page, const CampaignResult& result);
void metrics(Page& page, const CampaignResult& result);
void worst_runs(Page& page, const CampaignResult& result);
void runs_not_passed(Page& page, const CampaignResult& result);
void distributions(Page& page, const CampaignResult& result);

// From the log of one run.
void path(Page& page, const RunHistory& history);
void estimate(Page& page, const RunHistory& history);
void honesty(Page& page, const RunHistory& history);
void control(Page& page, const RunHistory& history);
void updates(Page& page, const RunHistory& history);
void events(Page& page, const RunHistory& history);
void devices(Page& page, const RunResult& run);
void loop_timing(Page& page, const RunResult& run, const RunHistory& history);
void repeating(Page& page, const RunResult& run, const RunHistory& history);

}  // namespace hil::sections
