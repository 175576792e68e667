#include "hil/score/requirement.h"

#include <algorithm>

namespace hil {
namespace {

Finding finding_of_share(const Requirement& requirement, const RunTable& table, const RunRows& rows) {
  if (rows.empty()) return {requirement};
  const auto runs = static_cast<double>(rows.size());
  const double good = requirement.kind == Requirement::Kind::pass_rate
                          ? static_cast<double>(std::ranges::count_if(rows, &RunRow::passed))
                          : static_cast<double>(table.count_meeting(requirement.bounds, rows));
  return {.requirement = requirement,
          .runs = rows.size(),
          .measured = good / runs,
          .shown = least_share(good, runs, requirement.confidence)};
}

Finding finding_of_mean(const Requirement& requirement, const RunTable& table, const RunRows& rows) {
  Finding finding{.requirement = requirement, .runs = rows.size()};
  const SampleMoments sample = moments_of(numbers_in(rows, table.column(requirement.bounds.metric)));
  if (sample.count == 0 || sample.count < rows.size()) return finding;
  finding.measured = sample.mean;
  if (sample.count < 2) return finding;
  const double margin = mean_margin(sample, requirement.confidence);
  finding.shown = std::ranges::max(sample.mean - margin, sample.mean + margin, {},
                                   [&](double end) { return excess_over(requirement.bounds, end); });
  return finding;
}

}  // namespace

Criterion Requirement::limit() const { return kind == Kind::mean ? bounds : Criterion{"runs_fraction", share, {}}; }

std::size_t Requirement::fewest_runs() const { return kind == Kind::mean ? 2 : fewest_trials(share, confidence); }

Finding judge(const Requirement& requirement, const RunTable& table, const std::vector<RunRows>& points) {
  const Criterion limit = requirement.limit();
  Finding weakest{requirement};
  std::size_t not_met = 0;
  for (std::size_t point = 0; point < points.size(); ++point) {
    const Finding here = requirement.kind == Requirement::Kind::mean
                             ? finding_of_mean(requirement, table, points[point])
                             : finding_of_share(requirement, table, points[point]);
    if (!limit.met_by(here.shown)) ++not_met;
    if (point > 0 && excess_over(limit, here.shown) <= excess_over(limit, weakest.shown)) continue;
    weakest = here;
    weakest.point = point;
  }
  weakest.points_not_met = not_met;
  return weakest;
}

}  // namespace hil
