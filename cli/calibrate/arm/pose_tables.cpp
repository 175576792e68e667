#include "cli/calibrate/arm/pose_tables.h"

#include <array>

#include <fmt/core.h>

#include "hil/files/table.h"

namespace hil::cli {
namespace {

constexpr std::array kPoseParts{"x", "y", "z", "qx", "qy", "qz", "qw"};

/// The columns of one pose: each part after `letter`, or after one of the longer names.
struct PoseColumns {
  std::string letter;
  std::vector<std::string> longer;

  void add_to(std::vector<Column>& columns) const {
    for (const char* part : kPoseParts) {
      Column& column = columns.emplace_back(letter + part);
      for (const std::string& name : longer) column.aliases.push_back(name + part);
    }
  }

  [[nodiscard]] Eigen::Isometry3d at(const Table& table, std::size_t row) const {
    std::array<double, kPoseParts.size()> values{};
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = table.number(row, letter + kPoseParts[i]);
    const Eigen::Quaterniond rotation(&values[3]);
    if (std::abs(rotation.norm() - 1.0) > 0.02) {
      throw InputError(
          table.origin(row),
          fmt::format("the quaternion {0}qx {0}qy {0}qz {0}qw has length {1:.4g}, not 1", letter, rotation.norm()));
    }
    return Eigen::Translation3d(values[0], values[1], values[2]) * rotation.normalized();
  }
};

Table read_pose_table(const std::string& path, const std::vector<PoseColumns>& poses) {
  std::vector<Column> columns{{.name = "t", .optional = true}};
  for (const PoseColumns& pose : poses) pose.add_to(columns);
  return Table::read(path, columns);
}

}  // namespace

std::vector<Eigen::Isometry3d> read_pose_list(const std::string& path) {
  const PoseColumns pose{"", {"t", "p"}};
  const Table table = read_pose_table(path, {pose});
  std::vector<Eigen::Isometry3d> poses;
  poses.reserve(table.size());
  for (std::size_t row = 0; row < table.size(); ++row) poses.push_back(pose.at(table, row));
  return poses;
}

std::vector<calibration::PosePair> read_pose_pairs(const std::string& path) {
  const PoseColumns hand{"h", {"hand"}};
  const PoseColumns eye{"e", {"eye", "camera"}};
  const Table table = read_pose_table(path, {hand, eye});
  std::vector<calibration::PosePair> pairs;
  pairs.reserve(table.size());
  for (std::size_t row = 0; row < table.size(); ++row) pairs.push_back({hand.at(table, row), eye.at(table, row)});
  return pairs;
}

}  // namespace hil::cli
