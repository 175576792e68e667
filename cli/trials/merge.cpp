#include <map>
#include <set>

#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/trials/campaign.h"
#include "cli/trials/journal.h"
#include "cli/trials/result_folder.h"
#include "hil/base/progress.h"
#include "hil/base/suggestion.h"
#include "hil/report/campaign_wording.h"

namespace hil::cli {
namespace {

/// Also counts the runs that are `finished`.
CampaignHeading heading_in(const std::filesystem::path& folder, std::size_t& finished) {
  if (!Journal::exists_in(folder)) {
    throw InputError({folder}, fmt::format("holds no {}, so it is not the folder of a shard", Journal::kName));
  }
  std::set<std::size_t> numbers;
  std::optional<CampaignHeading> heading =
      Journal::read(folder, [&](const RunResult& run) { numbers.insert(run.number); });
  if (!heading) throw InputError({folder}, "this shard was ended before its first run; make it again with --resume");
  finished = numbers.size();
  return std::move(*heading);
}

std::string criteria_of(const CampaignHeading& heading) {
  std::vector<std::string> claims;
  claims.reserve(heading.requirements.size());
  for (const Requirement& requirement : heading.requirements) claims.push_back(claim_text(requirement));
  return listed(claims);
}

void check_same_campaign(const CampaignHeading& first, const std::string& first_folder, const CampaignHeading& other,
                         const std::string& folder) {
  const auto require = [&](bool same, std::string_view what) {
    if (!same) throw InputError({folder}, fmt::format("is not of the same campaign as {}: {}", first_folder, what));
  };
  require(other.design.first_seed == first.design.first_seed, "--seed differs");
  require(other.fingerprint == first.fingerprint,
          "the trial, the rig, a file that they name, an option or the version of hil differs");
  require(other.design.seeds == first.design.seeds, "--runs differs");
  require(other.shard.count == first.shard.count, "the number of shards differs");
  require(criteria_of(other) == criteria_of(first), "the campaign's criteria differ");
}

/// The heading of the whole. Throws unless `folders` hold each shard of one campaign once, with all its runs.
CampaignHeading check_shards(const std::vector<std::string>& folders) {
  std::optional<CampaignHeading> whole;
  std::map<std::size_t, std::string> by_index;
  for (const std::string& folder : folders) {
    std::size_t finished = 0;
    const CampaignHeading heading = heading_in(folder, finished);
    if (!whole) whole = heading;
    check_same_campaign(*whole, folders.front(), heading, folder);
    const auto [index, count] = heading.shard;
    if (const auto [other, is_new] = by_index.emplace(index, folder); !is_new) {
      throw InputError({folder}, fmt::format("shard {}/{} is repeated: {} holds it too", index, count, other->second));
    }
    if (finished < heading.planned_runs()) {
      throw InputError({folder}, fmt::format("shard {}/{} has finished only {} of its {} runs; finish it with --resume",
                                             index, count, finished, heading.planned_runs()));
    }
  }
  std::vector<std::string> missing;
  for (std::size_t index = 1; index <= whole->shard.count && missing.size() < 20; ++index) {
    if (!by_index.contains(index)) missing.push_back(fmt::format("{}/{}", index, whole->shard.count));
  }
  if (!missing.empty()) {
    const std::size_t lacking = whole->shard.count - by_index.size();
    throw InputError(fmt::format("{} missing: {}{}",
                                 lacking == 1 ? "a shard is" : fmt::format("{} shards are", lacking), listed(missing),
                                 lacking > missing.size() ? ", ..." : ""));
  }
  whole->shard = {};
  return std::move(*whole);
}

/// Links the log where the file system allows, since logs are large.
void bring_log(RunResult& run, const std::filesystem::path& from, const std::filesystem::path& to) {
  if (run.log.empty()) return;
  run.log = log_name(run.number);
  std::error_code error;
  create_hard_link(from / run.log, to / run.log, error);
  if (error) copy_file(from / run.log, to / run.log, error);
  if (!error) return;
  warn(fmt::format("{}: the log is left out: {}", (from / run.log).string(), error.message()));
  run.log.clear();
}

class Merge final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after(baseline_.after({{"DIR", "The folders of all shards of one campaign", &folders_, true}}),
                      "Folder for the whole result; otherwise a new one under results/");
  }

  Outcome run(const Context& context) override {
    for (const std::string& shard : folders_) {
      if (std::error_code error; out_.given() && std::filesystem::equivalent(shard, out_.path(), error)) {
        throw InputError({shard}, "the whole result would replace this shard; name another folder for --out");
      }
    }
    out_.check();
    CampaignResult result(check_shards(folders_));
    const std::unique_ptr<Baseline> baseline = baseline_.load(result.heading, out_);
    const std::filesystem::path folder = out_.create(result.heading.trial.trial);
    remove_earlier_result(folder);
    gather(result, folder);
    return conclude_campaign(std::move(result), baseline.get(), context.registry, folder);
  }

 private:
  void gather(CampaignResult& result, const std::filesystem::path& folder) const {
    Journal journal(folder, result.heading);
    Progress progress("Merging", result.heading.planned_runs());
    std::vector<bool> seen(result.heading.planned_runs() + 1);
    for (const std::string& shard : folders_) {
      Journal::read(shard, [&](RunResult run) {
        if (seen.at(run.number)) return;
        seen[run.number] = true;
        bring_log(run, shard, folder);
        journal.add(run);
        result.runs.add(std::move(run));
        progress.advance();
      });
    }
    if (result.runs.size() < result.heading.planned_runs())
      throw InputError("a shard changed while it was being merged");
  }

  std::vector<std::string> folders_;
  BaselineArguments baseline_;
  OutputFolder out_;
};

}  // namespace

CommandType merge_command() {
  return {"merge", "Join a campaign's shards into one result", "hil merge shard-1 shard-2 shard-3 --out whole",
          std::make_unique<Merge>};
}

}  // namespace hil::cli
