#pragma once

#include <span>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

namespace hil {
class Page;
}

namespace hil::calibration {

/// What every routine reports, whatever it calibrates.
struct Calibration {
  /// A number or a list of numbers that was found.
  struct Parameter {
    std::string key;  ///< Ends in its unit: "translation_m".
    std::vector<double> values;
    std::vector<double> sigmas;  ///< One for each value; none where another parameter states them.
  };
  /// How well the result explains data.
  struct Error {
    std::string key;      ///< Ends in its unit: "rms_px".
    std::string meaning;  ///< "Reprojection, RMS over the corners"
    double fitted = 0.0;
    double held_out = 0.0;  ///< On data that the fit did not see; NaN where there were too few to spare any.
  };
  /// Something that the data leave open.
  struct Gap {
    std::string what;    ///< "the camera's position along the hand's z axis"
    std::string remedy;  ///< "turn the hand about a second axis, by 30 degrees or more"

    [[nodiscard]] std::string sentence() const;
  };
  /// A key of the rig file that the result sets.
  struct RigKey {
    std::string path;  ///< "devices.camera.mount.position_m"
    std::string yaml;  ///< "[0.1, 0, 0.02]", on one line.
  };

  std::string routine;  ///< "hand-eye"
  std::string source;   ///< The files or the log that it came from.
  bool simulated = false;
  std::vector<Parameter> parameters;
  std::vector<Error> errors;
  std::vector<Gap> gaps;
  std::vector<std::string> warnings;
  std::vector<RigKey> rig_keys;
};

/// "[1, 2.5]", with nine digits.
std::string yaml_list(std::span<const double> values);

/// The file that a rig names under `calibrations`.
std::string calibration_file(const Calibration& calibration);

/// Each parameter under its own key, then `sigma`, `errors`, `undetermined` and `warnings`.
nlohmann::ordered_json to_json(const Calibration& calibration);
std::string summary_text(const Calibration& calibration);
/// The start of the routine's report: its verdict, gaps, warnings, parameters and errors.
Page summary_page(const Calibration& calibration);

}  // namespace hil::calibration
