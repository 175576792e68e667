#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hil/score/comparison.h"
#include "hil/score/design.h"
#include "hil/score/requirement.h"
#include "hil/score/run_table.h"

namespace hil {

/// All that is known of a campaign before its first run.
struct CampaignHeading {
  TrialResult trial;  ///< With no runs in it. A rig, task or estimator that is swept has all its names.
  Metrics metrics;
  Design design;
  Shard shard;
  std::vector<Requirement> requirements;
  std::vector<Preference> preferences;

  /// The command that made it, less what chooses the runs; empty where there is none.
  std::vector<std::string> command;
  /// Whether that command gives a campaign by itself, so that a run is repeated by its number and not by its seed.
  bool repeats_by_number = false;
  /// Equal for campaigns in which runs with the same number are the same run.
  std::string fingerprint;

  [[nodiscard]] std::size_t planned_runs() const { return shard.share_of(design.runs()); }
  /// The criteria of each run, then the bounds that the requirements set on metrics.
  [[nodiscard]] std::vector<Criterion> bounds() const;
  [[nodiscard]] std::vector<std::string> command_for(const RunResult& run) const;
};

/// All runs of a trial, however many, and the verdict on them.
struct CampaignResult {
  explicit CampaignResult(CampaignHeading planned);
  /// Runs with nothing swept, drawn or required of them together.
  CampaignResult(const TrialResult& result);

  CampaignHeading heading;
  RunTable runs;
  std::string unfinished;  ///< Why it ended early, if it did.
  std::optional<Regression> regression;

  /// Aborted if it is unfinished. Otherwise that of the worst run, unless it `tolerates_failures`; and no pass unless
  /// every requirement is met and nothing is worse than in the baseline.
  [[nodiscard]] Verdict verdict() const;
  /// Whether a required pass rate judges the runs, in place of the rule that each must pass.
  [[nodiscard]] bool tolerates_failures() const;
  /// One for each requirement. None for a shard, which has too few of the runs to be judged.
  [[nodiscard]] std::vector<Finding> findings() const;

  [[nodiscard]] std::vector<RunRows> points() const;
  [[nodiscard]] double duration_s() const;
  /// Those that did not pass, then those nearest to a bound, each measured in units of that bound.
  [[nodiscard]] RunRows worst_runs() const;
  /// For a task's own figures, in bounded memory: the first `most` runs, and those with any metric's least or most.
  [[nodiscard]] TrialResult excerpt(std::size_t most) const;
};

}  // namespace hil
