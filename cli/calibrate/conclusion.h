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

/// Writes the result in another program's format into `folder`, if there is one, and tells of it under `title`.
/// Without `contents` there is no such file.
void write_companion(const std::optional<std::filesystem::path>& folder, const char* name, const std::string& contents,
                     std::string_view title, Outcome& outcome);

}  // namespace hil::cli
