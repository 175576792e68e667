#include <algorithm>

#include <fmt/core.h>

#include "cli/compare/pairs.h"
#include "hil/base/error.h"
#include "hil/files/trajectory.h"

namespace hil::cli::compare {
namespace {

/// Long enough for motion to stand out from noise, and short enough for drift not to matter.
constexpr Duration kStretch = 300ms;
constexpr std::size_t kMostStretches = 1000;
constexpr double kFewestStretches = 10.0;
constexpr Duration kLongestTruthGap = 1s;
/// Offsets that fit about equally must lie within this of each other.
constexpr Duration kWidestDoubt = 500ms;

/// The distance and the angle, which are the same in any frame.
Eigen::Array2d motion_between(const PoseRecord& from, const PoseRecord& to) {
  const Pose a = Pose::of(from);
  const Pose b = Pose::of(to);
  return {(b.position - a.position).norm(), a.rotation.angularDistance(b.rotation)};
}

struct Stretch {
  Time from;
  Time to;
  Eigen::Array2d motion;
};

std::vector<Stretch> stretches_of(std::span<const PoseRecord> poses) {
  std::vector<Stretch> stretches;
  for (std::size_t i = 0; i < poses.size(); i += 1 + poses.size() / kMostStretches) {
    const auto end = std::ranges::lower_bound(poses, poses[i].time + kStretch, {}, &PoseRecord::time);
    if (end != poses.end()) stretches.push_back({poses[i].time, end->time, motion_between(poses[i], *end)});
  }
  return stretches;
}

struct OffsetFit {
  Duration offset{};
  double stretches = 0.0;
  /// The product of 1 - r^2 for distance and for angle, where r correlates the estimate's motion with the truth's.
  double misfit = 1.0;
};

OffsetFit fit_at(std::span<const PoseRecord> truth, std::span<const Stretch> stretches, Duration offset) {
  OffsetFit fit{offset};
  const Eigen::Array2d zero = Eigen::Array2d::Zero();
  auto [sum_a, sum_b, sum_aa, sum_bb, sum_ab] = std::array{zero, zero, zero, zero, zero};
  for (const Stretch& stretch : stretches) {
    const auto from = pose_at(truth, stretch.from + offset, kLongestTruthGap);
    const auto to = pose_at(truth, stretch.to + offset, kLongestTruthGap);
    if (!from || !to) continue;
    // As rates, or uneven stamps alone would make the two correlate.
    const double duration_s = to_seconds(stretch.to - stretch.from);
    const Eigen::Array2d a = motion_between(*from, *to) / duration_s;
    const Eigen::Array2d b = stretch.motion / duration_s;
    fit.stretches += 1.0;
    sum_a += a;
    sum_b += b;
    sum_aa += a * a;
    sum_bb += b * b;
    sum_ab += a * b;
  }
  if (fit.stretches < kFewestStretches) return fit;
  const Eigen::Array2d spread_a = sum_aa - sum_a * sum_a / fit.stretches;
  const Eigen::Array2d spread_b = sum_bb - sum_b * sum_b / fit.stretches;
  const Eigen::Array2d shared = sum_ab - sum_a * sum_b / fit.stretches;
  for (int i = 0; i < 2; ++i) {
    // What varies by less than a thousandth is steady but for rounding.
    const bool varies = spread_a[i] > 1e-6 * sum_aa[i] && spread_b[i] > 1e-6 * sum_bb[i];
    if (varies && shared[i] > 0.0)
      fit.misfit *= std::max(1.0 - shared[i] * shared[i] / (spread_a[i] * spread_b[i]), 1e-15);
  }
  return fit;
}

std::vector<OffsetFit> fits_about(std::span<const PoseRecord> truth, std::span<const Stretch> stretches,
                                  Duration centre, Duration step, std::int64_t steps) {
  std::vector<OffsetFit> fits;
  for (std::int64_t i = -steps; i <= steps; ++i) fits.push_back(fit_at(truth, stretches, centre + i * step));
  // A small overlap can fit well by chance.
  const double most = std::ranges::max(fits, {}, &OffsetFit::stretches).stretches;
  std::erase_if(fits, [most](const OffsetFit& fit) { return fit.stretches < 0.5 * most; });
  return fits;
}

}  // namespace

Duration find_time_offset(std::span<const PoseRecord> truth, std::span<const PoseRecord> estimate, Duration guess,
                          Duration range) {
  const std::vector<Stretch> stretches = stretches_of(estimate);
  const std::int64_t steps = std::clamp<std::int64_t>(range / 20ms, 10, 1000);
  const Duration step = range / steps;
  std::vector<OffsetFit> fits = fits_about(truth, stretches, guess, step, steps);
  const OffsetFit best = std::ranges::min(fits, {}, &OffsetFit::misfit);
  const auto refuse = [](const std::string& cause) {
    throw UndeterminedError("cannot find the time offset: " + cause);
  };
  if (best.stretches < kFewestStretches) refuse("the two overlap too little at every offset in the range");
  if (best.misfit > 0.5) refuse("at no offset in the range do the two speed up or turn together");
  if (best.offset == fits.front().offset || best.offset == fits.back().offset) {
    refuse(fmt::format("the best, {:.3f} s, is at the end of the range; widen it", to_seconds(best.offset)));
  }
  std::erase_if(fits, [&best](const OffsetFit& fit) { return fit.misfit > 1.5 * best.misfit + 1e-4; });
  if (fits.back().offset - fits.front().offset > kWidestDoubt) {
    refuse(fmt::format("{:.3f} s and {:.3f} s fit about equally", to_seconds(fits.front().offset),
                       to_seconds(fits.back().offset)));
  }
  return std::ranges::min(fits_about(truth, stretches, best.offset, step / 100, 100), {}, &OffsetFit::misfit).offset;
}

}  // namespace hil::cli::compare
