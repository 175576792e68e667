#include "hil/loop/procedure.h"

#include <algorithm>

#include "hil/base/suggestion.h"
#include "hil/config/document.h"

namespace hil {
namespace {

constexpr int kTrialFormatVersion = 1;

std::set<std::string> withheld_devices(const Section& file, const Testbed& testbed) {
  const std::vector<std::string>& truth = testbed.rig().description().truth_devices;
  std::set<std::string> withheld(truth.begin(), truth.end());
  for (const std::string& role : file.texts("inputs"))
    withheld.erase(testbed.device(role, file.origin("inputs")).role());
  return withheld;
}

std::vector<Criterion> read_criteria(const Section& file, const Metrics& metrics) {
  std::vector<std::string_view> names;
  for (const Metric& metric : metrics) names.push_back(metric.name);
  std::vector<Criterion> criteria;
  for (const Section& item : file.sections("criteria")) {
    Criterion criterion{.metric = std::string(names[item.choice("metric", names)])};
    if (item.has("min")) criterion.min = item.number("min");
    if (item.has("max")) criterion.max = item.number("max");
    if (!criterion.min && !criterion.max) item.fail({}, "a criterion needs 'min', 'max' or both");
    if (criterion.min && criterion.max && *criterion.min > *criterion.max) item.fail("min", "'min' is above 'max'");
    criteria.push_back(criterion);
  }
  return criteria;
}

}  // namespace

Procedure::Procedure(const Section& file, const Registry& registry, const Testbed& testbed, Recorder& recorder,
                     Events& events)
    : name(file.text("name", std::filesystem::path(file.origin().file).stem().string())) {
  check_format_version(file, kTrialFormatVersion);
  file.skip("summary");
  file.skip("rig");
  const std::set<std::string> withheld = withheld_devices(file, testbed);
  const auto inputs_for = [&](const Section& asker) { return Inputs(testbed.board(), withheld, asker.origin("kind")); };

  const Section task_config = file.required_section("task");
  task_type = &named_type(registry.tasks, task_config, "kind");
  task = task_type->make({task_config, inputs_for(task_config), recorder, events, testbed.period()});

  if (task_type->waits_for_estimate || file.has("estimator")) {
    const Section config = file.required_section("estimator");
    estimator_type = &named_type(registry.estimators, config, "kind");
    estimator = estimator_type->make({config, inputs_for(config), recorder, events});
  }
  if (task_type->make_scorer)
    scorer = task_type->make_scorer({task_config, testbed.board(), recorder, estimator.get()});

  criteria = read_criteria(file, metrics());
  time_limit = file.has("timeout_s") ? file.duration("timeout_s") : task->time_limit();
  for (const std::string& fault : file.texts("faults")) faults.push_back(parse_fault(fault, file.origin("faults")));
  std::ranges::stable_sort(faults, {}, &Fault::start);
}

std::string Procedure::unmet_criteria(const RunResult& result) const {
  std::vector<std::string> unmet;
  for (const Criterion& criterion : criteria) {
    const std::optional<double> value = result.metric(criterion.metric);
    if (criterion.met_by(value)) continue;
    unmet.push_back(criterion.metric + (value ? " is out of bounds" : " was not measured"));
  }
  return listed(unmet);
}

}  // namespace hil
