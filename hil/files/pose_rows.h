#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hil/files/table.h"
#include "hil/log/records.h"

namespace hil {

/// How a table without a header holds its poses (docs/compare.md). A header's names go before it.
enum class PoseFormat {
  tum,    ///< t x y z qx qy qz qw
  euroc,  ///< t x y z qw qx qy qz, and perhaps velocity and biases
  kitti,  ///< The three rows of [R t], perhaps after a time
};

/// The poses of a file as they come in it, whatever their times.
struct PoseRows {
  std::vector<PoseRecord> poses;  ///< At least one.
  bool timed = true;              ///< If not, each pose has its row's number, from 0, in seconds.
};

/// `text` is as `read_text_file` gives it. With no `format`, the header or the number of columns decides.
/// Throws an InputError with file, line and cause.
PoseRows parse_pose_rows(const std::string& file, std::string text, std::optional<PoseFormat> format = {});

/// The columns of the TUM format, with the other names that they go by.
std::vector<Column> pose_columns();
/// A row of a table that has those, with its quaternion made of unit length.
PoseRecord pose_in_row(const Table& table, std::size_t row);

}  // namespace hil
