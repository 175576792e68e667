#include "hil/files/trajectory.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "hil/files/numerals.h"
#include "hil/files/pose_rows.h"
#include "hil/files/text_file.h"

namespace hil {
namespace {

using Quaternion = std::array<double, 4>;

double dot_product(const Quaternion& a, const Quaternion& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// q(s) = (sin((1 - s) angle) a + sin(s angle) b) / sin(angle), where cos(angle) = a . b
Quaternion slerp(const Quaternion& a, const Quaternion& b, double s) {
  const double cosine = dot_product(a, b);
  const double angle = std::acos(std::min(std::abs(cosine), 1.0));
  const auto weight = [angle](double part) { return angle < 1e-6 ? part : std::sin(part * angle) / std::sin(angle); };
  const double of_a = weight(1.0 - s);
  const double of_b = std::copysign(weight(s), cosine);  // b and -b are one rotation; take the nearer.
  Quaternion q{};
  std::ranges::transform(a, b, q.begin(), [&](double from, double to) { return of_a * from + of_b * to; });
  return q;
}

}  // namespace

TrajectoryFile read_trajectory(const std::filesystem::path& path) {
  Table table = Table::read(path, pose_columns());
  table.order_by_time("t");
  TrajectoryFile file{.warnings = table.warnings()};
  file.poses.reserve(table.size());
  for (std::size_t row = 0; row < table.size(); ++row) file.poses.push_back(pose_in_row(table, row));
  return file;
}

std::string tum_row(const PoseRecord& pose) {
  const auto& [x, y, z] = pose.position_m;
  const auto& [qx, qy, qz, qw] = pose.quaternion;
  return fmt::format("{} {} {} {} {} {} {} {}\n", seconds_text(pose.time), x, y, z, qx, qy, qz, qw);
}

void write_trajectory(const std::filesystem::path& path, std::span<const PoseRecord> poses) {
  std::string text = kTumHeader;
  for (const PoseRecord& pose : poses) text += tum_row(pose);
  write_file(path, text);
}

std::optional<PoseRecord> pose_at(std::span<const PoseRecord> poses, Time time, Duration max_gap) {
  const auto after = std::ranges::lower_bound(poses, time, {}, &PoseRecord::time);
  if (after == poses.end()) return std::nullopt;
  if (after->time == time) return *after;
  if (after == poses.begin()) return std::nullopt;
  const PoseRecord& before = *std::prev(after);
  if (after->time - before.time > max_gap) return std::nullopt;

  const double s = to_seconds(time - before.time) / to_seconds(after->time - before.time);
  PoseRecord pose{.time = time, .quaternion = slerp(before.quaternion, after->quaternion, s)};
  std::ranges::transform(before.position_m, after->position_m, pose.position_m.begin(),
                         [s](double from, double to) { return std::lerp(from, to, s); });
  return pose;
}

}  // namespace hil
