#include "hil/score/campaign_result.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace hil {
namespace {

constexpr std::size_t kWorstRunsKept = 10;

double scale_of(const Criterion& criterion) {
  const double scale = criterion.min && criterion.max ? *criterion.max - *criterion.min
                                                      : std::abs(criterion.min.value_or(criterion.max.value_or(0.0)));
  return scale > 0.0 ? scale : 1.0;
}

/// A bound that a count or a flag meets exactly, such as "pressed at least 1", says nothing of how near a run came.
double relative_excess(const RunTable& table, const RunRow& row, const std::vector<Criterion>& bounds) {
  double most = -std::numeric_limits<double>::infinity();
  for (const Criterion& criterion : bounds) {
    const double excess = excess_over(criterion, row.value(table.column(criterion.metric)));
    if (excess != 0.0) most = std::max(most, excess / scale_of(criterion));
  }
  return most;
}

}  // namespace

std::vector<Criterion> CampaignHeading::bounds() const {
  std::vector<Criterion> all = trial.criteria;
  for (const Requirement& requirement : requirements) {
    if (requirement.kind != Requirement::Kind::pass_rate) all.push_back(requirement.bounds);
  }
  return all;
}

std::vector<std::string> CampaignHeading::command_for(const RunResult& run) const {
  if (command.empty()) return {};
  std::vector<std::string> words = command;
  words.insert(words.end(), {"--seed", std::to_string(repeats_by_number ? design.first_seed : run.seed)});
  if (repeats_by_number) words.insert(words.end(), {"--only", std::to_string(run.number)});
  return words;
}

CampaignResult::CampaignResult(CampaignHeading planned) : heading(std::move(planned)), runs(heading.metrics) {}

CampaignResult::CampaignResult(const TrialResult& result) : heading{.trial = result} {
  heading.design.seeds = result.runs.size();
  for (RunResult& run : heading.trial.runs) runs.add(std::move(run));
  heading.trial.runs.clear();
}

Verdict CampaignResult::verdict() const {
  if (runs.size() == 0 || !unfinished.empty()) return Verdict::aborted;
  const bool met = std::ranges::all_of(findings(), &Finding::met) && (!regression || regression->passed());
  Verdict worst = met ? Verdict::pass : Verdict::fail;
  if (tolerates_failures()) return worst;
  for (const RunRow* row : runs.rows()) worst = std::max(worst, row->run.verdict);
  return worst;
}

bool CampaignResult::tolerates_failures() const {
  return heading.shard.whole() &&
         std::ranges::count(heading.requirements, Requirement::Kind::pass_rate, &Requirement::kind) > 0;
}

std::vector<Finding> CampaignResult::findings() const {
  if (!heading.shard.whole() || heading.requirements.empty()) return {};
  const std::vector<RunRows> by_point = points();
  std::vector<Finding> all;
  all.reserve(heading.requirements.size());
  for (const Requirement& requirement : heading.requirements) all.push_back(judge(requirement, runs, by_point));
  return all;
}

std::vector<RunRows> CampaignResult::points() const {
  std::vector<RunRows> by_point(heading.design.points());
  for (const RunRow* row : runs.rows()) by_point[heading.design.point_of(row->run.number)].push_back(row);
  return by_point;
}

double CampaignResult::duration_s() const {
  double total = 0.0;
  for (const RunRow* row : runs.rows()) total += row->run.duration_s;
  return total;
}

RunRows CampaignResult::worst_runs() const {
  const std::vector<Criterion> bounds = heading.bounds();
  std::vector<std::pair<std::pair<Verdict, double>, const RunRow*>> ranked;
  for (const RunRow* row : runs.rows()) {
    const double excess = relative_excess(runs, *row, bounds);
    if (!row->passed() || excess > std::numeric_limits<double>::lowest()) {
      ranked.emplace_back(std::pair(row->run.verdict, excess), row);
    }
  }
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
  RunRows worst;
  for (std::size_t i = 0; i < std::min(ranked.size(), kWorstRunsKept); ++i) worst.push_back(ranked[i].second);
  return worst;
}

TrialResult CampaignResult::excerpt(std::size_t most) const {
  const RunRows rows = runs.rows();
  std::set<const RunRow*> extremes;
  for (std::size_t column = 0; column < runs.columns().size(); ++column) {
    RunRows measured = rows;
    std::erase_if(measured, [&](const RunRow* row) { return !row->number(column); });
    const auto number = [&](const RunRow* row) { return *row->number(column); };
    if (measured.empty()) continue;
    extremes.insert({std::ranges::min(measured, {}, number), std::ranges::max(measured, {}, number)});
  }
  TrialResult part = heading.trial;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i < most || extremes.contains(rows[i])) part.runs.push_back(runs.whole(*rows[i]));
  }
  return part;
}

}  // namespace hil
