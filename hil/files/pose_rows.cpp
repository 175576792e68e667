#include "hil/files/pose_rows.h"

#include <algorithm>
#include <numeric>

#include <Eigen/Geometry>
#include <fmt/core.h>

#include "hil/files/table_layout.h"

namespace hil {
namespace {

/// Passes a rotation that was rounded to two decimals, but not other numbers in its place.
constexpr double kRotationTolerance = 0.02;
/// A stamp from this on is in nanoseconds.
constexpr double kFirstNanoseconds = 1e17;

std::vector<Column> euroc_columns(std::size_t width) {
  std::vector<Column> columns = pose_columns();
  std::rotate(columns.begin() + 4, columns.end() - 1, columns.end());
  while (columns.size() < width) columns.push_back({.name = fmt::format("column {}", columns.size() + 1)});
  return columns;
}

std::vector<Column> kitti_columns() {
  return {{.name = "t", .optional = true},
          {"r11"},
          {"r12"},
          {"r13"},
          {"x", {"tx", "t1"}},  //
          {"r21"},
          {"r22"},
          {"r23"},
          {"y", {"ty", "t2"}},  //
          {"r31"},
          {"r32"},
          {"r33"},
          {"z", {"tz", "t3"}}};
}

PoseRecord kitti_pose(const Table& table, std::size_t row) {
  const auto at = [&](std::string_view column) { return table.number(row, column); };
  const Eigen::Matrix3d rotation{
      {at("r11"), at("r12"), at("r13")}, {at("r21"), at("r22"), at("r23")}, {at("r31"), at("r32"), at("r33")}};
  const double skew = (rotation * rotation.transpose() - Eigen::Matrix3d::Identity()).norm();
  if (std::isnan(skew) || skew > 2.0 * kRotationTolerance || rotation.determinant() < 0.0) {
    throw InputError(table.origin(row), "this is no KITTI pose: r11 to r33 are not a rotation");
  }
  const Eigen::Quaterniond turn = Eigen::Quaterniond(rotation).normalized();
  return {table.has("t") ? table.time(row, "t") : Time(std::chrono::seconds(row)),
          {at("x"), at("y"), at("z")},
          {turn.x(), turn.y(), turn.z(), turn.w()}};
}

struct PoseLayout {
  PoseFormat format;
  std::vector<Column> columns;
  TableLayout table;
};

PoseLayout find_pose_layout(const std::string& file, std::string_view text, std::optional<PoseFormat> format) {
  // EuRoC's ground truth has 17 columns. Estimators leave out its biases, or its velocity too.
  std::vector<PoseLayout> layouts{{PoseFormat::tum, pose_columns()},
                                  {PoseFormat::kitti, kitti_columns()},
                                  {PoseFormat::euroc, euroc_columns(8)},
                                  {PoseFormat::euroc, euroc_columns(11)},
                                  {PoseFormat::euroc, euroc_columns(17)}};
  std::string cause;
  for (PoseLayout& layout : layouts) {
    if (format && layout.format != format) continue;
    try {
      layout.table = find_layout(file, text, layout.columns, Table::Header::optional);
      return layout;
    } catch (const InputError& error) {
      if (cause.empty()) cause = error.what();
    }
  }
  const bool of_width = !format && cause.find("this row has") != std::string::npos;
  throw InputError(of_width ? cause + " (or 12 for KITTI, or 17 for EuRoC)" : cause);
}

bool names_pose_columns(const std::string& file, std::string_view text) {
  try {
    find_layout(file, text, pose_columns(), Table::Header::required);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

/// Where no header tells: eight columns with EuRoC's commas and nanoseconds, or more columns without its nanoseconds.
bool order_in_doubt(const PoseLayout& layout, const Table& table) {
  if (layout.format == PoseFormat::kitti) return false;
  const bool nanoseconds = table.number(0, "t") >= kFirstNanoseconds;
  return layout.format == PoseFormat::tum ? nanoseconds && layout.table.separator == ',' : !nanoseconds;
}

}  // namespace

std::vector<Column> pose_columns() {
  std::vector<Column> columns{{"t"}};
  const auto add = [&](std::string_view name, std::string_view axes, std::initializer_list<std::string_view> others) {
    for (const char axis : axes) {
      Column& column = columns.emplace_back(Column{fmt::format("{}{}", name, axis)});
      for (const std::string_view other : others) column.aliases.push_back(fmt::format("{}{}", other, axis));
    }
  };
  add("", "xyz", {"t", "p", "p_RS_R_", "pos_", "position_", "position."});
  add("q", "xyzw", {"q_RS_", "quat_", "orientation_", "orientation."});
  return columns;
}

PoseRecord pose_in_row(const Table& table, std::size_t row) {
  const auto at = [&](std::string_view column) { return table.number(row, column); };
  PoseRecord pose{table.time(row, "t"), {at("x"), at("y"), at("z")}, {at("qx"), at("qy"), at("qz"), at("qw")}};
  auto& q = pose.quaternion;
  const double length = std::sqrt(std::inner_product(q.begin(), q.end(), q.begin(), 0.0));
  if (std::abs(length - 1.0) > kRotationTolerance) {
    throw InputError(table.origin(row), fmt::format("the quaternion qx qy qz qw has length {:.4g}, not 1", length));
  }
  for (double& part : q) part /= length;
  return pose;
}

PoseRows parse_pose_rows(const std::string& file, std::string text, std::optional<PoseFormat> format) {
  const PoseLayout layout = find_pose_layout(file, text, format);
  const bool told = format || names_pose_columns(file, text);
  const Table table = Table::parse(file, std::move(text), layout.columns);
  if (!told && order_in_doubt(layout, table)) {
    throw InputError(table.origin(0),
                     "qw may come last (TUM) or first (EuRoC); name the columns in a header, or give the format");
  }
  PoseRows rows{.timed = table.has("t")};
  rows.poses.reserve(table.size());
  for (std::size_t row = 0; row < table.size(); ++row) {
    rows.poses.push_back(layout.format == PoseFormat::kitti ? kitti_pose(table, row) : pose_in_row(table, row));
  }
  return rows;
}

}  // namespace hil
