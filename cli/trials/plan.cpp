#include "cli/trials/plan.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "hil/loop/assign.h"

namespace hil::cli {
namespace {

constexpr std::size_t kMostPoints = 100'000;

std::string key_of(const std::string& assignment) { return assignment.substr(0, assignment.find('=')); }

bool lies_beneath(std::string_view key, std::string_view parent) {
  return key.size() > parent.size() && key.starts_with(parent) && key[parent.size()] == '.';
}

std::vector<std::string> command_of(const CampaignRequest& request) {
  const auto as_operand = [](const std::string& name) {
    return name.starts_with('-') ? fmt::format("./{}", name) : name;
  };
  std::vector<std::string> words{"hil", "run", as_operand(request.trial)};
  if (!request.rig.empty()) words.insert(words.end(), {"--rig", as_operand(request.rig)});
  const auto add = [&](const char* option, const std::vector<std::string>& values) {
    for (const std::string& value : values) words.insert(words.end(), {option, value});
  };
  add("--set", request.changes);
  add("--fault", request.faults);
  add("--sweep", request.sweeps);
  add("--draw", request.draws);
  return words;
}

CampaignSection section_with(TrialFiles files, const std::vector<std::string>& changes) {
  for (const std::string& change : changes) {
    if (change.starts_with(CampaignSection::kKey)) files.set(change);
  }
  return read_campaign_section(std::move(files.trial));
}

}  // namespace

Plan::Plan(const Registry& registry, const CampaignRequest& request)
    : files_(load_trial(registry, request.trial, request.rig)),
      section_(section_with(files_, request.changes)),
      faults_(request.faults),
      command_(command_of(request)) {
  if (!request.between.empty()) section_.between = request.between;
  if (const std::string& what = section_.between; !what.empty() && what != "home" && what != "wait" && what != "none") {
    throw InputError(fmt::format("--between must be 'home', 'wait' or 'none', not '{}'", what));
  }
  choose_factors(request);
  size_design(request);
  load_rigs(registry);

  for (const std::string& change : request.changes) {
    const auto replaces_it = [&](const Factor& factor) { return lies_beneath(key_of(change), factor.key); };
    if (std::ranges::any_of(design_.factors, replaces_it)) {
      late_changes_.push_back(change);
    } else {
      files_.set(change);
    }
  }
  // An empty mapping is not written to a log, whose trial file must give that one run.
  files_.trial.set(CampaignSection::kKey, "{}", {});
  files_.trial.root().skip(CampaignSection::kKey);
}

Plan::Plan(TrialFiles files, std::uint64_t seed) : files_(std::move(files)), design_{.first_seed = seed} {}

void Plan::choose_factors(const CampaignRequest& request) {
  std::vector<GivenFactor> options;
  options.reserve(request.sweeps.size());
  for (const std::string& sweep : request.sweeps) options.push_back(read_factor_option("--sweep", sweep));
  for (const std::string& draw : request.draws) options.push_back(read_factor_option("--draw", draw));

  std::vector<std::string> fixed;
  std::ranges::transform(request.changes, std::back_inserter(fixed), key_of);
  if (!request.rig.empty()) fixed.emplace_back("rig");
  const auto is_fixed = [&](const GivenFactor& given) { return std::ranges::count(fixed, given.factor.key) > 0; };
  if (const auto clash = std::ranges::find_if(options, is_fixed); clash != options.end()) {
    throw InputError(clash->origin, "another option fixes that key");
  }
  for (const GivenFactor& given : options) fixed.push_back(given.factor.key);
  std::erase_if(section_.factors, is_fixed);
  section_.factors.insert(section_.factors.end(), options.begin(), options.end());

  for (const auto& [factor, origin] : section_.factors) {
    if (std::ranges::count(design_.factors, factor.key, &Factor::key) > 0) {
      throw InputError(origin, fmt::format("'{}' is swept or drawn twice", factor.key));
    }
    design_.factors.push_back(factor);
  }
  section_.present = section_.present || !options.empty();
}

void Plan::size_design(const CampaignRequest& request) {
  design_.first_seed = request.first_seed;
  design_.seeds = section_.seeds = request.seeds.value_or(section_.seeds);
  if (design_.seeds < 1 || design_.seeds > kMostRuns)
    throw InputError(fmt::format("--runs must be from 1 to {}", kMostRuns));
  std::size_t points = 1;
  for (const auto& [factor, origin] : section_.factors) {
    points *= factor.swept() ? factor.values.size() : 1;
    if (points > kMostPoints || points * design_.seeds > kMostRuns) {
      throw InputError(origin,
                       fmt::format("a campaign may have at most {} points and {} runs", kMostPoints, kMostRuns));
    }
  }
}

void Plan::load_rigs(const Registry& registry) {
  for (const auto& [factor, origin] : section_.factors) {
    if (factor.key != "rig") continue;
    if (factor.values.empty()) throw InputError(origin, "a rig can be drawn only by 'choice'");
    for (const std::string& value : factor.values) {
      files_.trial.set("rig", value, origin);
      const Section root = files_.trial.root();
      const bool is_file = is_regular_file(root.path("rig"));
      try {
        rigs_.emplace(value, load_rig(registry, is_file ? root.path("rig").string() : root.text("rig")));
      } catch (const InputError& error) {
        throw InputError(origin, error.what());
      }
    }
  }
}

TrialFiles Plan::files_of(std::size_t run) const {
  // A key goes before those beneath it, which are longer.
  std::vector<std::size_t> order(design_.factors.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return design_.factors[i].key.size(); });

  TrialFiles files = files_;
  for (const std::size_t i : order) {
    const std::string value = design_.value(i, run);
    if (design_.factors[i].key == "rig") files.rig = rigs_.at(value);
    assign(files, design_.factors[i].key, value, section_.factors[i].origin);
  }
  for (const std::string& change : late_changes_) files.set(change);
  files.add_faults(faults_);
  return files;
}

Plan Plan::only(std::size_t run) const {
  if (run < 1 || run > kMostRuns) throw InputError(fmt::format("--only must be from 1 to {}", kMostRuns));
  return {files_of(run), design_.seed_of(run)};
}

}  // namespace hil::cli
