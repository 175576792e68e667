#include "cli/mosaic/known_matches.h"

#include "hil/files/table.h"

namespace hil::cli {
namespace {

using estimation::mosaic::Placement;

std::optional<Eigen::Vector2d> carried_over(const Placement& from, const Eigen::Vector2d& pixel, const Placement& to) {
  const std::optional<Eigen::Vector3d> ray = estimation::CameraModel(from.intrinsics).unproject(pixel);
  if (!ray) return std::nullopt;
  return estimation::CameraModel(to.intrinsics).project(to.floor_T_view.inverse() * from.floor_T_view * *ray);
}

}  // namespace

std::vector<KnownMatch> read_known_matches(const std::filesystem::path& path, const PictureRecording& recording) {
  const Table table = Table::read(path, {{"image_a"}, {"image_b"}, {"xa"}, {"ya"}, {"xb"}, {"yb"}});
  std::vector<KnownMatch> matches;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const std::optional<int> a = recording.find(table.text(row, "image_a"));
    const std::optional<int> b = recording.find(table.text(row, "image_b"));
    const Eigen::Vector2d a_px(table.number(row, "xa"), table.number(row, "ya"));
    const Eigen::Vector2d b_px(table.number(row, "xb"), table.number(row, "yb"));
    if (a && b) matches.push_back({*a, *b, a_px, b_px});
  }
  if (matches.empty()) throw InputError({path}, "no row names two pictures of the survey");
  return matches;
}

std::vector<double> transfer_errors_px(const std::vector<KnownMatch>& matches,
                                       const estimation::mosaic::Layout& layout) {
  std::vector<double> errors;
  for (const KnownMatch& match : matches) {
    const Placement* a = layout.find(match.picture_a);
    const Placement* b = layout.find(match.picture_b);
    if (a == nullptr || b == nullptr) continue;
    const auto in_b = carried_over(*a, match.a_px, *b);
    const auto in_a = carried_over(*b, match.b_px, *a);
    if (in_a && in_b) errors.insert(errors.end(), {(*in_a - match.a_px).norm(), (*in_b - match.b_px).norm()});
  }
  return errors;
}

}  // namespace hil::cli
