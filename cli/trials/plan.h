#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/trials/campaign_section.h"
#include "hil/loop/trial_files.h"

namespace hil::cli {

/// What the command line of `hil run` says about which runs to make.
struct CampaignRequest {
  std::string trial;
  std::string rig;
  std::uint64_t first_seed = 1;
  std::optional<std::uint64_t> seeds;
  std::vector<std::string> changes;
  std::vector<std::string> faults;
  std::vector<std::string> sweeps;
  std::vector<std::string> draws;
  std::string between;
};

/// The runs of a campaign, and the files of each. The command line goes before the trial file: a key that it sets is
/// no longer swept or drawn.
class Plan {
 public:
  static constexpr std::size_t kMostRuns = 1'000'000;

  Plan(const Registry& registry, const CampaignRequest& request);
  /// A single run.
  Plan(TrialFiles files, std::uint64_t seed);

  [[nodiscard]] const Design& design() const { return design_; }
  /// Its factors, seeds and `between` are those in force.
  [[nodiscard]] const CampaignSection& section() const { return section_; }
  /// The command for this plan, less its seeds; empty for a single run that was given as files.
  [[nodiscard]] const std::vector<std::string>& command() const { return command_; }

  /// Those of a trial by itself, with no campaign in them. Any thread may ask.
  [[nodiscard]] TrialFiles files_of(std::size_t run) const;
  [[nodiscard]] Plan only(std::size_t run) const;

 private:
  void choose_factors(const CampaignRequest& request);
  void size_design(const CampaignRequest& request);
  void load_rigs(const Registry& registry);

  TrialFiles files_;
  CampaignSection section_;
  Design design_;
  std::map<std::string, Document> rigs_;   // Where the rig itself is swept or drawn, by that value.
  std::vector<std::string> late_changes_;  // To keys beneath a swept or drawn one, which would replace them.
  std::vector<std::string> faults_;
  std::vector<std::string> command_;
};

}  // namespace hil::cli
