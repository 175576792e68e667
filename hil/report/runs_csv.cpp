#include <fmt/core.h>

#include "hil/files/numerals.h"
#include "hil/files/quoting.h"
#include "hil/report/escape.h"
#include "hil/report/result_formats.h"

namespace hil {
namespace {

std::string text_cell(std::string_view text) { return text.empty() ? "" : csv_text(printable(text)); }

/// A plain name needs no quotes, and simple readers do better without.
std::string name_cell(std::string_view name) {
  const bool plain = name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.") == std::string_view::npos;
  return plain ? std::string(name) : text_cell(name);
}

std::string csv_row(const CampaignResult& result, const RunRow& row) {
  const RunResult& run = row.run;
  std::string line = fmt::format("{},{},{}", text_cell(result.heading.trial.trial), run.number, run.seed);
  for (const KeySetting& setting : result.heading.design.settings_of(run.number)) {
    line.append(",").append(parse_number(setting.value) ? setting.value : text_cell(setting.value));
  }
  line += fmt::format(",{},{},{},{},{}", to_string(run.verdict), text_cell(run.reason), text_cell(run.phase),
                      run.duration_s, run.made_safe);
  for (std::size_t column = 0; column < result.runs.columns().size(); ++column) {
    line += row.number(column) ? fmt::format(",{}", *row.number(column)) : ",";
  }
  return fmt::format("{},{}\n", line, text_cell(run.log));
}

}  // namespace

void write_csv(const CampaignResult& result, const TextSink& sink) {
  std::string header = "trial,run,seed";
  for (const Factor& factor : result.heading.design.factors) header.append(",").append(name_cell(factor.key));
  header += ",verdict,reason,phase,run_duration_s,made_safe";
  for (const Metric& metric : result.runs.columns()) header.append(",").append(name_cell(metric.name));
  sink(header + ",log\n");
  for (const RunRow* row : result.runs.rows()) sink(csv_row(result, *row));
}

}  // namespace hil
