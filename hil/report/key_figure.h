#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hil/report/page.h"
#include "hil/report/units.h"
#include "hil/score/campaign_result.h"

namespace hil {

struct RunGroup {
  std::string label;
  RunRows rows;
};

/// The runs in the groups that a figure tells apart by colour: by the first swept key, other than `except`, that has a
/// few values which are not numbers. One group without a label where there is none.
std::vector<RunGroup> group_runs(const Design& design, const RunRows& rows, std::optional<std::size_t> except = {});

std::vector<LimitLine> limit_lines(const CampaignResult& result, const std::string& metric, const DisplayUnit& unit);

/// The pass rate and the metrics in `columns` against a swept or drawn key, in a size that does not grow with the runs.
void add_key_figure(Page& page, const CampaignResult& result, std::size_t factor,
                    const std::vector<std::size_t>& columns);

}  // namespace hil
