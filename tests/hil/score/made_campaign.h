#pragma once

#include <functional>

#include "hil/score/campaign_result.h"

namespace hil::test {

/// A campaign whose runs have the `metrics` given for their number, and pass if `error_m` is at most 2 mm.
inline CampaignResult made_campaign(const Design& design, const std::function<Metrics(std::size_t)>& metrics) {
  const Criterion criterion{"error_m", {}, 0.002};
  CampaignResult result(CampaignHeading{.trial = {"made", "raft", "hold", "ekf", true, {criterion}},
                                        .design = design,
                                        .command = {"hil", "run", "my trial.yaml"},
                                        .repeats_by_number = true});
  for (std::size_t number = 1; number <= design.runs(); ++number) {
    RunResult run{.number = number, .seed = design.seed_of(number), .made_safe = true, .metrics = metrics(number)};
    run.verdict = criterion.met_by(run.metric("error_m")) ? Verdict::pass : Verdict::fail;
    if (run.verdict == Verdict::fail) run.reason = "error_m is out of bounds";
    result.runs.add(std::move(run));
  }
  return result;
}

}  // namespace hil::test
