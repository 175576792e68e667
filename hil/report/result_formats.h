#pragma once

#include <string>

#include <nlohmann/json_fwd.hpp>

#include "hil/files/text_sink.h"
#include "hil/score/campaign_result.h"

// A trial's result for scripts, for CI servers and for a terminal (docs/results.md). The files grow with the number of
// runs, so they are written in parts.

namespace hil {

/// What result.json holds.
void write_json(const CampaignResult& result, const TextSink& sink);
nlohmann::ordered_json to_json(const CampaignResult& result);

/// What junit.xml holds.
void write_junit(const CampaignResult& result, const TextSink& sink);
std::string junit_xml(const CampaignResult& result);

/// What runs.csv holds.
void write_csv(const CampaignResult& result, const TextSink& sink);

/// A line for each criterion, then the verdict, with the reason unless it is a pass. Ends in a line feed.
std::string summary_text(const CampaignResult& result);

}  // namespace hil
