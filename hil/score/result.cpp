#include "hil/score/result.h"

#include <algorithm>

#include "hil/score/campaign_result.h"

namespace hil {

bool Criterion::met_by(std::optional<double> value) const { return excess_over(*this, value) <= 0.0; }

std::string_view to_string(Verdict verdict) {
  if (verdict == Verdict::pass) return "pass";
  return verdict == Verdict::fail ? "fail" : "aborted";
}

std::optional<double> RunResult::metric(std::string_view name) const {
  const auto found = std::ranges::find(metrics, name, &Metric::name);
  return found == metrics.end() ? std::nullopt : found->value;
}

Verdict TrialResult::verdict() const { return CampaignResult(*this).verdict(); }

std::size_t TrialResult::passed() const { return std::ranges::count(runs, Verdict::pass, &RunResult::verdict); }

Metrics TrialResult::mean_metrics() const {
  const RunTable table = CampaignResult(*this).runs;
  return table.means(table.rows());
}

std::optional<double> TrialResult::worst(const Criterion& criterion) const {
  return CampaignResult(*this).runs.worst(criterion);
}

}  // namespace hil
