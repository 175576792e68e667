#pragma once

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "calibration/poses.h"
#include "tests/support/process.h"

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

}  // namespace hil::test
