#include <algorithm>

#include <fmt/core.h>

#include "hil/report/campaign_wording.h"
#include "hil/report/escape.h"
#include "hil/report/result_formats.h"

namespace hil {
namespace {

struct JunitCase {
  std::string group;
  std::string name;
  Verdict verdict = Verdict::pass;
  std::string message;
  double duration_s = 0.0;
  bool tolerated = false;  ///< If it did not pass, it is given as skipped: the pass rate has a case of its own.
};
using CaseVisitor = std::function<void(const JunitCase&)>;

/// One case for the run itself, and one for each criterion.
void visit_run(const CampaignResult& result, const RunRow& row, const CaseVisitor& visit) {
  const RunResult& run = row.run;
  const std::vector<Criterion>& criteria = result.heading.trial.criteria;
  const std::string group = fmt::format("{}.run-{:04}", result.heading.trial.trial, run.number);
  const std::string keys = settings_text(result.heading.design.settings_of(run.number));
  const std::string which = fmt::format("seed {}{}{}", run.seed, keys.empty() ? "" : ", ", keys);
  const auto value_of = [&](const Criterion& criterion) { return row.value(result.runs.column(criterion.metric)); };
  const auto met = [&](const Criterion& criterion) { return criterion.met_by(value_of(criterion)); };
  const bool told_by_criteria = run.verdict == Verdict::fail && !std::ranges::all_of(criteria, met);
  visit({group, "completes", told_by_criteria ? Verdict::pass : run.verdict,
         fmt::format("{}; {}", why_not_passed(run), which), run.duration_s, result.tolerates_failures()});

  for (const Criterion& criterion : criteria) {
    const CriterionWords words = in_words(criterion, value_of(criterion));
    visit({group, criterion.metric + " " + words.limit, words.met ? Verdict::pass : Verdict::fail,
           fmt::format("{} is {} and must be {}; {}", criterion.metric,
                       value_of(criterion) ? words.measured : words.outcome, words.limit, which),
           0.0, result.tolerates_failures()});
  }
}

void visit_cases(const CampaignResult& result, const CaseVisitor& visit) {
  const std::string group = fmt::format("{}.campaign", result.heading.trial.trial);
  const auto visit_check = [&](const std::string& name, const std::string& failure) {
    visit({group, name, failure.empty() ? Verdict::pass : Verdict::fail, failure});
  };
  const bool told_by_its_run = result.heading.design.runs() == 1 && !result.tolerates_failures();
  if (result.runs.size() == 0 || (!result.unfinished.empty() && !told_by_its_run)) {
    visit({group, "completes", Verdict::aborted, why_not_passed(result)});
  }
  for (const Finding& finding : result.findings()) {
    visit_check(claim_text(finding.requirement), why_not_met(result.heading.design, finding));
  }
  if (result.regression) visit_check("no worse than the baseline", why_not_met(*result.regression));
  for (const RunRow* row : result.runs.rows()) visit_run(result, *row, visit);
}

std::string case_xml(const JunitCase& test) {
  const std::string start = fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}")",
                                        escape_markup(test.group), escape_markup(test.name), test.duration_s);
  if (test.verdict == Verdict::pass) return start + "/>\n";
  if (test.tolerated) {
    return fmt::format("{}>\n      <skipped message=\"left to the pass rate: {}\"/>\n    </testcase>\n", start,
                       escape_markup(test.message));
  }
  // Jenkins shows the attribute and GitLab the content.
  return fmt::format("{0}>\n      <{1} type=\"{2}\" message=\"{3}\">{3}</{1}>\n    </testcase>\n", start,
                     test.verdict == Verdict::fail ? "failure" : "error", to_string(test.verdict),
                     escape_markup(test.message));
}

}  // namespace

void write_junit(const CampaignResult& result, const TextSink& sink) {
  std::size_t tests = 0;
  std::size_t failures = 0;
  std::size_t errors = 0;
  std::size_t skipped = 0;
  visit_cases(result, [&](const JunitCase& test) {
    ++tests;
    if (test.verdict == Verdict::pass) return;
    std::size_t& of_its_kind = test.verdict == Verdict::fail ? failures : errors;
    ++(test.tolerated ? skipped : of_its_kind);
  });

  const TrialResult& trial = result.heading.trial;
  const std::string totals = fmt::format(R"(name="{}" tests="{}" failures="{}" errors="{}" time="{:.3f}")",
                                         escape_markup(trial.trial), tests, failures, errors, result.duration_s());
  sink(fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites {0}>
  <testsuite {0} skipped="{1}">
    <properties>
      <property name="rig" value="{2}"/>
      <property name="simulated" value="{3}"/>
    </properties>
)",
                   totals, skipped, escape_markup(trial.rig), trial.simulated));
  visit_cases(result, [&](const JunitCase& test) { sink(case_xml(test)); });
  sink("  </testsuite>\n</testsuites>\n");
}

std::string junit_xml(const CampaignResult& result) {
  std::string xml;
  write_junit(result, [&](std::string_view part) { xml += part; });
  return xml;
}

}  // namespace hil
