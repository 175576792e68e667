#include "cli/trials/inspection.h"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "cli/trials/checksum.h"
#include "cli/trials/connect.h"
#include "hil/base/progress.h"
#include "hil/base/suggestion.h"
#include "hil/base/version.h"
#include "hil/files/numerals.h"
#include "hil/report/campaign_wording.h"

namespace hil::cli {
namespace {

/// The first run with each value of a choice, or those with the least and the most of a number.
std::set<std::size_t> telling_runs(const Design& design, const Factor& factor) {
  std::map<std::string, std::size_t> by_choice;
  std::map<double, std::size_t> ends;
  for (std::size_t run = 1; run <= design.runs(); run += design.points()) {
    const std::string value = factor.draw(design.seed_of(run));
    if (factor.values.empty()) {
      ends.emplace(parse_number(value).value_or(0.0), run);
      if (ends.size() > 2) ends.erase(std::next(ends.begin()));
    } else {
      by_choice.emplace(value, run);
    }
  }
  std::set<std::size_t> runs;
  for (const auto& [value, run] : by_choice) runs.insert(run);
  for (const auto& [value, run] : ends) runs.insert(run);
  return runs;
}

/// Leaves out where the rig file lies and which ports its devices are on: those change when a lab restarts.
void add_files(Checksum& sum, Run& run) {
  TrialFiles files = run.files();
  files.trial.set("rig", "", {});
  for (const Device& device : run.testbed().devices()) {
    for (const Port& port : device.ports()) {
      files.rig.set(fmt::format("devices.{}.{}", device.role(), port.key), device.emulated() ? "" : "real", {});
    }
  }
  for (const Document* document : {&files.trial, &files.rig}) {
    sum.add(document->resolved());
    for (const auto& [name, contents] : document->files_read()) sum.add(contents);
  }
}

void add_name(std::string& names, const std::string& name) {
  if (name.empty() || fmt::format(", {}, ", names).find(fmt::format(", {}, ", name)) != std::string::npos) return;
  names.append(names.empty() ? "" : ", ").append(name);
}

void take_in(Inspection& inspection, Run& run, const CampaignOptions& options) {
  check_may_connect(run, options);
  inspection.real_time = inspection.real_time || needs_real_clock(run.testbed(), options);
  inspection.actuator_on_port = inspection.actuator_on_port || run.testbed().actuator_on_port();

  const TrialResult own = run.heading();
  TrialResult& all = inspection.heading.trial;
  all.trial = own.trial;
  all.criteria = own.criteria;
  all.simulated = all.simulated || own.simulated;
  add_name(all.rig, own.rig);
  add_name(all.task, own.task);
  add_name(all.estimator, own.estimator);
  Metrics& metrics = inspection.heading.metrics;
  for (const Metric& metric : run.procedure().metrics()) {
    if (std::ranges::count(metrics, metric.name, &Metric::name) == 0)
      metrics.push_back({metric.name, {}, metric.meaning});
  }
}

void check_section(const CampaignSection& section, const CampaignHeading& heading) {
  std::vector<std::string> known;
  for (const Metric& metric : heading.metrics) known.push_back(metric.name);
  for (const auto& [name, origin] : section.metrics_named) {
    if (std::ranges::count(known, name) == 0) {
      throw InputError(origin, fmt::format("unknown metric '{}'{}", name, suggestion(name, known)));
    }
  }
  if (heading.shard.count > heading.design.runs()) {
    throw InputError(
        fmt::format("{} cannot be split into {} shards", count_of(heading.design.runs(), "run"), heading.shard.count));
  }
  for (const Requirement& requirement : section.requirements) {
    if (heading.design.seeds >= requirement.fewest_runs()) continue;
    warn(fmt::format("it takes {} runs or more to show that {}; with {} the campaign cannot pass",
                     requirement.fewest_runs(), claim_text(requirement), heading.design.seeds));
  }
}

}  // namespace

Inspection inspect(const Plan& plan, const Registry& registry, const CampaignOptions& options, Run* first) {
  const Design& design = plan.design();
  Inspection inspection{.heading = {.design = design,
                                    .shard = options.shard,
                                    .requirements = plan.section().requirements,
                                    .preferences = plan.section().preferences,
                                    .command = plan.command(),
                                    .repeats_by_number = plan.section().present}};
  if (options.realtime && !plan.command().empty()) inspection.heading.command.emplace_back("--realtime");

  Checksum sum;
  sum.add(fmt::format("{} {} {}", program_version(), design.first_seed, options.realtime));
  std::set<std::size_t> numbers;
  for (std::size_t run = 1; run <= design.points(); ++run) numbers.insert(run);
  for (const Factor& factor : design.factors) {
    sum.add(fmt::format("{} {}", factor.key, factor.description()));
    if (!factor.swept()) numbers.merge(telling_runs(design, factor));
  }

  std::optional<Progress> progress;
  if (numbers.size() > 1) progress.emplace("Checking", numbers.size());
  for (const std::size_t number : numbers) {
    std::unique_ptr<Run> own;
    if (number > 1 || first == nullptr) own = set_up_run(plan, number, registry, {.may_move = options.may_move});
    Run& run = own ? *own : *first;
    take_in(inspection, run, options);
    if (number <= design.points()) add_files(sum, run);
    if (progress) progress->advance();
  }
  inspection.heading.fingerprint = sum.text();
  check_section(plan.section(), inspection.heading);
  return inspection;
}

std::unique_ptr<Run> set_up_run(const Plan& plan, std::size_t number, const Registry& registry, RunOptions options) {
  options.seed = plan.design().seed_of(number);
  try {
    return std::make_unique<Run>(plan.files_of(number), registry, options);
  } catch (const InputError& error) {
    if (plan.design().factors.empty()) throw;
    throw InputError(
        fmt::format("{} (in run {}, with {})", error.what(), number, settings_text(plan.design().settings_of(number))));
  }
}

}  // namespace hil::cli
