#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "calibration/result.h"
#include "cli/command.h"

namespace hil::cli {

/// Ends a `calibrate` command: prints its warnings and gaps, and writes report.html, result.json and calibration.yaml
/// into `folder`, if there is one. With a gap the exit code is 1, and there is no file that a rig could name.
/// `illustrate` adds the routine's own figures, and `more` its own JSON keys.
Outcome conclude(const calibration::Calibration& calibration, const std::optional<std::filesystem::path>& folder,
                 const std::function<void(Page&)>& illustrate,
                 const nlohmann::ordered_json& more = nlohmann::ordered_json::object());

}  // namespace hil::cli
