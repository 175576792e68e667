#include "calibration/result.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/base/columns.h"
#include "hil/base/version.h"
#include "hil/config/document.h"
#include "hil/loop/calibrations.h"
#include "hil/report/escape.h"
#include "hil/report/page.h"
#include "hil/report/units.h"

namespace hil::calibration {
namespace {

using Json = nlohmann::ordered_json;
using Rows = std::vector<std::vector<std::string>>;

Json number_or_list(const std::vector<double>& values) { return values.size() == 1 ? Json(values[0]) : Json(values); }

std::string yaml_number_or_list(const std::vector<double>& values) {
  return values.size() == 1 ? fmt::format("{:.9g}", values[0]) : yaml_list(values);
}

/// Name, value and sigma of each number, the value to the digits that its sigma leaves it.
Rows parameter_rows(const Calibration& calibration) {
  Rows rows;
  for (const auto& [key, values, sigmas] : calibration.parameters) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::string name = values.size() == 1 ? key : fmt::format("{}[{}]", key, i);
      if (i >= sigmas.size() || !std::isnormal(sigmas[i])) {
        rows.push_back({name, fmt::format("{:.7g}", values[i]), ""});
        continue;
      }
      const int decimals = std::clamp(1 - static_cast<int>(std::floor(std::log10(sigmas[i]))), 0, 12);
      rows.push_back({name, fmt::format("{:.{}f}", values[i], decimals), fmt::format("{:.{}f}", sigmas[i], decimals)});
    }
  }
  return rows;
}

bool has_sigmas(const Calibration& calibration) {
  return std::ranges::any_of(calibration.parameters, [](const auto& parameter) { return !parameter.sigmas.empty(); });
}

Rows error_rows(const Calibration& calibration) {
  Rows rows;
  for (const Calibration::Error& error : calibration.errors) {
    const DisplayUnit unit = display_unit(error.key, error.fitted);
    rows.push_back({error.meaning, unit.format(error.fitted),
                    std::isfinite(error.held_out) ? unit.format(error.held_out) : "too few data"});
  }
  return rows;
}

PageTable as_page_table(std::vector<std::string> header, const Rows& rows) {
  PageTable table{.header = std::move(header)};
  for (const auto& row : rows) table.rows.emplace_back(row.begin(), row.end());
  return table;
}

std::string as_columns(std::vector<std::string> header, Rows rows) {
  if (rows.empty()) return {};
  rows.insert(rows.begin(), std::move(header));
  return in_columns(rows) + "\n";
}

}  // namespace

std::string Calibration::Gap::sentence() const {
  return fmt::format("The data do not determine {}: {}.", what, remedy);
}

std::string yaml_list(std::span<const double> values) { return fmt::format("[{:.9g}]", fmt::join(values, ", ")); }

std::string calibration_file(const Calibration& calibration) {
  std::string text = fmt::format(
      "# Name this file in a rig file, under 'calibrations'. The keys under 'set' then replace the rig's own.\n"
      "version: {}\nroutine: {}\nsource: {}\nwritten_by: hil {}\nparameters:\n",
      kCalibrationFormatVersion, calibration.routine, yaml_quoted(printable(calibration.source)), program_version());
  const auto out = std::back_inserter(text);
  for (const auto& [key, values, sigmas] : calibration.parameters) {
    fmt::format_to(out, "  {}:\n    value: {}\n", key, yaml_number_or_list(values));
    if (!sigmas.empty()) fmt::format_to(out, "    sigma: {}\n", yaml_number_or_list(sigmas));
  }
  text += "errors:\n";
  for (const Calibration::Error& error : calibration.errors) {
    fmt::format_to(out, "  {}: {{fitted: {:.4g}, held_out: {:.4g}}}\n", error.key, error.fitted, error.held_out);
  }
  text += calibration.rig_keys.empty() ? "set: {}\n" : "set:\n";
  for (const auto& [path, yaml] : calibration.rig_keys) fmt::format_to(out, "  {}: {}\n", path, yaml);
  return text;
}

Json to_json(const Calibration& calibration) {
  Json json{{"routine", calibration.routine}, {"simulated", calibration.simulated}};
  Json sigma = Json::object();
  for (const auto& [key, values, sigmas] : calibration.parameters) {
    json[key] = number_or_list(values);
    if (!sigmas.empty()) sigma[key] = number_or_list(sigmas);
  }
  json["sigma"] = sigma;
  json["errors"] = Json::object();
  for (const Calibration::Error& error : calibration.errors) {
    json["errors"][error.key] = {{"fitted", error.fitted}, {"held_out", error.held_out}};
  }
  json["undetermined"] = Json::array();
  for (const auto& [what, remedy] : calibration.gaps)
    json["undetermined"].push_back({{"what", what}, {"remedy", remedy}});
  json["warnings"] = calibration.warnings;
  return json;
}

std::string summary_text(const Calibration& calibration) {
  return fmt::format(
      "{}{}{}", calibration.simulated ? "From simulated data.\n\n" : "",
      as_columns({"parameter", "value", has_sigmas(calibration) ? "sigma" : ""}, parameter_rows(calibration)),
      as_columns({"error", "fitted", "held out"}, error_rows(calibration)));
}

Page summary_page(const Calibration& calibration) {
  Page page(fmt::format("Calibration: {}", calibration.routine));
  const std::string from =
      fmt::format("From {}{}.", calibration.simulated ? "simulated data in " : "", calibration.source);
  if (calibration.gaps.empty()) {
    page.banner(Tone::good, "Calibrated", from);
  } else {
    page.banner(Tone::bad, "Not determined", from);
  }
  for (const Calibration::Gap& gap : calibration.gaps) page.warning(gap.sentence());
  for (const std::string& warning : calibration.warnings) page.warning(warning);
  if (!calibration.parameters.empty()) {
    page.table(
        has_sigmas(calibration) ? "What was found, with one standard deviation." : "What was found.",
        as_page_table({"Parameter", "Value", has_sigmas(calibration) ? "Sigma" : ""}, parameter_rows(calibration)));
  }
  if (!calibration.errors.empty()) {
    page.table("Errors on the data that were fitted, and on data held out from a second fit.",
               as_page_table({"Error", "Fitted", "Held out"}, error_rows(calibration)));
  }
  return page;
}

}  // namespace hil::calibration
