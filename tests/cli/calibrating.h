#pragma once

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "calibration/poses.h"
#include "tests/support/process.h"
#include "tests/support/sigma_tally.h"

namespace hil::test {

/// The JSON of `hil calibrate`, which must exit with `status`.
inline nlohmann::json calibrated(std::vector<std::string> arguments, int status = 0) {
  arguments.insert(arguments.begin(), "calibrate");
  arguments.emplace_back("--json");
  const Finished run = run_hil(arguments);
  CAPTURE(run.err);
  REQUIRE(run.status == status);
  return nlohmann::json::parse(run.out);
}

inline std::string calibration_refusal(const std::vector<std::string>& arguments, int status) {
  return calibrated(arguments, status).at("error");
}

inline Eigen::Vector3d vector_in(const nlohmann::json& list) {
  return Eigen::Vector3d(list.get<std::vector<double>>().data());
}

inline Eigen::Isometry3d mount_in(const nlohmann::json& result) {
  return Eigen::Translation3d(vector_in(result.at("translation_m"))) *
         Eigen::Quaterniond(result.at("quaternion").get<std::vector<double>>().data());
}

inline bool has_words(const std::string& text, std::string_view words) {
  const bool found = text.find(words) != std::string::npos;
  if (!found) MESSAGE(text.substr(0, 1000));
  return found;
}

inline std::vector<double> numbers_in(const nlohmann::json& value) {
  return value.is_array() ? value.get<std::vector<double>>() : std::vector{value.get<double>()};
}

inline std::string flow_list(const std::vector<double>& values) { return fmt::format("[{}]", fmt::join(values, ", ")); }
inline std::vector<double> row_by_row(const Eigen::Matrix3d& matrix) {
  return calibration::as_list(matrix.transpose().reshaped());
}

/// Counts each value under `key` against its truth, unless it was held.
inline void tally_values(SigmaTally& tally, const nlohmann::json& result, const std::string& key,
                         const std::vector<double>& truth) {
  const std::vector<double> values = numbers_in(result.at(key));
  const std::vector<double> sigmas = numbers_in(result.at("sigma").at(key));
  REQUIRE(values.size() == truth.size());
  for (std::size_t i = 0; i < truth.size(); ++i) {
    if (sigmas[i] == 0.0) continue;
    const double error = values[i] - truth[i];
    tally.add(error, sigmas[i]);
    if (std::abs(error) > 3.0 * sigmas[i]) MESSAGE(key, "[", i, "] is off by ", error / sigmas[i], " sigma");
  }
}

/// All that a result leaves open, with the remedies.
inline std::string left_open(const nlohmann::json& result) { return result.at("undetermined").dump(); }

}  // namespace hil::test
