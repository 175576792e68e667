#include <cmath>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "hil/base/version.h"
#include "hil/files/numerals.h"
#include "hil/files/quoting.h"
#include "hil/report/campaign_wording.h"
#include "hil/report/escape.h"
#include "hil/report/result_formats.h"

namespace hil {
namespace {

using Json = nlohmann::ordered_json;

/// Goes up when a key is removed or changes its meaning.
constexpr int kResultVersion = 1;

Json number_or_null(std::optional<double> value) { return value && std::isfinite(*value) ? Json(*value) : Json(); }

Json text_or_null(std::string_view text) { return text.empty() ? Json() : Json(printable(text)); }

Json metrics_json(const Metrics& metrics) {
  Json json = Json::object();
  for (const Metric& metric : metrics) json[printable(metric.name)] = number_or_null(metric.value);
  return json;
}

Json criterion_json(const Criterion& criterion, std::optional<double> worst) {
  return {{"metric", printable(criterion.metric)},
          {"min", number_or_null(criterion.min)},
          {"max", number_or_null(criterion.max)},
          {"worst", number_or_null(worst)},
          {"met", criterion.met_by(worst)}};
}

Json device_json(const DeviceHealth& device) {
  return {{"role", printable(device.role)},
          {"model", printable(device.model)},
          {"identity", text_or_null(device.identity)},
          {"simulated", device.simulated},
          {"samples", device.samples},
          {"rate_hz", number_or_null(device.rate_hz)},
          {"latency_s", number_or_null(device.latency_s)},
          {"longest_gap_s", number_or_null(device.longest_gap_s)},
          {"bad_frames", device.bad_frames},
          {"skipped_bytes", device.skipped_bytes},
          {"reconnects", device.reconnects}};
}

Json loop_json(const LoopHealth& loop) {
  const auto if_measured = [&](double value) { return loop.real_time ? Json(value) : Json(); };
  return {{"real_time", loop.real_time},
          {"rate_hz", loop.rate_hz},
          {"ticks", loop.ticks},
          {"missed", loop.missed},
          {"worst_lateness_s", if_measured(loop.worst_lateness_s)},
          {"worst_work_s", if_measured(loop.worst_work_s)}};
}

/// A value that is a number is given as one.
Json value_json(const std::string& value) {
  const std::optional<double> number = parse_number(value);
  if (!number) return printable(value);
  return *number == std::floor(*number) && std::abs(*number) < 1e15 ? Json(std::llround(*number)) : Json(*number);
}

Json settings_json(const KeySettings& settings) {
  Json json = Json::object();
  for (const auto& [key, value] : settings) json[printable(key)] = value_json(value);
  return json;
}

Json run_json(const CampaignResult& result, const RunRow& row) {
  const RunResult run = result.runs.whole(row);
  Json json{{"run", run.number},
            {"seed", run.seed},
            {"verdict", to_string(run.verdict)},
            {"reason", text_or_null(run.reason)},
            {"phase", text_or_null(run.phase)},
            {"duration_s", run.duration_s},
            {"made_safe", run.made_safe},
            {"metrics", metrics_json(run.metrics)},
            {"log", text_or_null(run.log)}};
  if (const Design& design = result.heading.design; !design.factors.empty()) {
    json["swept"] = settings_json(design.swept_at(design.point_of(run.number)));
    json["drawn"] = settings_json(design.drawn_for(run.number));
  }
  if (run.log.empty()) return json;
  json["devices"] = Json::array();
  for (const DeviceHealth& device : run.devices) json["devices"].push_back(device_json(device));
  json["loop"] = loop_json(run.loop);
  return json;
}

Json pass_rate_json(const PassRate& rate) {
  return {{"fraction", rate.runs > 0 ? Json(rate.share()) : Json()},
          {"low", rate.interval.low},
          {"high", rate.interval.high}};
}

Json point_json(const CampaignResult& result, std::size_t point, const RunRows& rows) {
  const PassRate rate = pass_rate_of(rows);
  return {{"swept", settings_json(result.heading.design.swept_at(point))},
          {"runs", rate.runs},
          {"passed", rate.passed},
          {"pass_rate", pass_rate_json(rate)},
          {"metrics", metrics_json(result.runs.means(rows))}};
}

Json distributions_json(const RunTable& runs) {
  Json json = Json::object();
  const RunRows rows = runs.rows();
  for (std::size_t column = 0; column < runs.columns().size(); ++column) {
    const std::optional<MetricSpread> spread = spread_of(numbers_in(rows, column));
    if (!spread || spread->moments.count < 2) continue;
    json[printable(runs.columns()[column].name)] = {
        {"runs", spread->moments.count},          {"mean", spread->moments.mean},
        {"sigma", spread->moments.sigma},         {"min", spread->least},
        {"p5", spread->fifth_percentile},         {"median", spread->median},
        {"p95", spread->ninety_fifth_percentile}, {"max", spread->most}};
  }
  return json;
}

Json findings_json(const CampaignResult& result) {
  Json json = Json::array();
  for (const Finding& finding : result.findings()) {
    json.push_back({{"criterion", printable(in_words(finding).claim)},
                    {"swept", settings_json(result.heading.design.swept_at(finding.point))},
                    {"runs", finding.runs},
                    {"measured", number_or_null(finding.measured)},
                    {"shown", number_or_null(finding.shown)},
                    {"met", finding.met()}});
  }
  return json;
}

Json comparisons_json(const CampaignResult& result) {
  Json json = Json::array();
  for (const auto& [factor_index, level, contrasts] : compare_levels(result)) {
    Json metrics = Json::object();
    for (const auto& [metric, seeds, first, other, difference, shift] : contrasts) {
      metrics[printable(metric)] = {{"seeds", seeds},
                                    {"first", first},
                                    {"other", other},
                                    {"difference_low", difference ? Json(difference->low) : Json()},
                                    {"difference_high", difference ? Json(difference->high) : Json()},
                                    {"result", to_string(shift)}};
    }
    const Factor& factor = result.heading.design.factors[factor_index];
    json.push_back({{"key", printable(factor.key)},
                    {"first", value_json(factor.values.front())},
                    {"other", value_json(factor.values[level])},
                    {"metrics", std::move(metrics)}});
  }
  return json;
}

Json worst_runs_json(const CampaignResult& result) {
  Json json = Json::array();
  for (const RunRow* row : result.worst_runs()) {
    json.push_back({{"run", row->run.number},
                    {"seed", row->run.seed},
                    {"verdict", to_string(row->run.verdict)},
                    {"command", text_or_null(shell_command(result.heading.command_for(row->run)))}});
  }
  return json;
}

Json regression_json(const Design& design, const Regression& regression) {
  Json worse = Json::array();
  for (const std::string& metric : regression.metrics_that_are(Shift::worse)) worse.push_back(printable(metric));
  Json changes = Json::array();
  for (const BaselineChange& change : regression.changes) {
    changes.push_back({{"metric", printable(change.metric)},
                       {"swept", settings_json(design.swept_at(change.point))},
                       {"before", number_or_null(change.before)},
                       {"now", number_or_null(change.now)},
                       {"pairs", change.pairs},
                       {"p", number_or_null(change.p)},
                       {"result", to_string(change.shift)}});
  }
  return {{"folder", printable(regression.baseline)},
          {"met", regression.passed()},
          {"worse", std::move(worse)},
          {"changes", std::move(changes)}};
}

/// All but the two lists that grow with the campaign.
Json overall_json(const CampaignResult& result) {
  const CampaignHeading& heading = result.heading;
  const PassRate rate = pass_rate_of(result.runs.rows());
  Json criteria = Json::array();
  for (const Criterion& criterion : heading.trial.criteria) {
    criteria.push_back(criterion_json(criterion, result.runs.worst(criterion)));
  }
  return {
      {"version", kResultVersion},
      {"program_version", program_version()},
      {"trial", printable(heading.trial.trial)},
      {"rig", printable(heading.trial.rig)},
      {"task", text_or_null(heading.trial.task)},
      {"estimator", text_or_null(heading.trial.estimator)},
      {"simulated", heading.trial.simulated},
      {"verdict", to_string(result.verdict())},
      {"reason", text_or_null(why_not_passed(result))},
      {"runs", rate.runs},
      {"passed", rate.passed},
      {"planned_runs", heading.planned_runs()},
      {"complete", result.unfinished.empty()},
      {"shard", heading.shard.whole() ? Json() : Json(fmt::format("{}/{}", heading.shard.index, heading.shard.count))},
      {"pass_rate", pass_rate_json(rate)},
      {"simulated_s", result.duration_s()},
      {"metrics", metrics_json(result.runs.means(result.runs.rows()))},
      {"criteria", std::move(criteria)},
      {"campaign_criteria", findings_json(result)},
      {"baseline", result.regression ? regression_json(heading.design, *result.regression) : Json()},
      {"distributions", distributions_json(result.runs)},
      {"comparisons", comparisons_json(result)},
      {"worst_runs", worst_runs_json(result)}};
}

/// Adds a list to an object that is still open, one item to a line.
void write_list(const TextSink& sink, std::string_view key, std::size_t count,
                const std::function<Json(std::size_t)>& item) {
  sink(fmt::format(",\n  \"{}\": [", key));
  for (std::size_t i = 0; i < count; ++i) sink(fmt::format("{}\n    {}", i > 0 ? "," : "", item(i).dump()));
  sink(count > 0 ? "\n  ]" : "]");
}

}  // namespace

void write_json(const CampaignResult& result, const TextSink& sink) {
  const std::string overall = overall_json(result).dump(2);
  sink(std::string_view(overall).substr(0, overall.rfind('\n')));
  const std::vector<RunRows> points = result.points();
  write_list(sink, "points", result.heading.design.swept_at(0).empty() ? 0 : points.size(),
             [&](std::size_t i) { return point_json(result, i, points[i]); });
  const RunRows rows = result.runs.rows();
  write_list(sink, "run_details", rows.size(), [&](std::size_t i) { return run_json(result, *rows[i]); });
  sink("\n}\n");
}

nlohmann::ordered_json to_json(const CampaignResult& result) {
  std::string text;
  write_json(result, [&](std::string_view part) { text += part; });
  return Json::parse(text);
}

}  // namespace hil
