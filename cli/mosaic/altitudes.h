#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/mosaic/recording.h"

namespace hil::cli {

/// The camera's height above the floor, from a table by picture, by a video's time, or with a row for each picture.
class AltitudeTable {
 public:
  /// Throws an InputError with file, line and cause. Rows that it leaves out are added to `warnings`.
  AltitudeTable(const std::filesystem::path& path, const PictureRecording& recording,
                std::vector<std::string>& warnings);

  [[nodiscard]] std::optional<double> altitude_m(int number) const;

 private:
  std::map<double, double> readings_;  ///< By picture, which a time puts between two.
  double most_gap_ = 0.0;              ///< In pictures; between readings this near, it is interpolated.
};

}  // namespace hil::cli
