#include "calibration/hand_eye/hand_eye.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "calibration/hand_eye/mount.h"
#include "calibration/hand_eye/pair_fit.h"
#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "estimation/geometry/angles.h"
#include "hil/base/error.h"
#include "hil/loop/motion.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

using estimation::degrees;
using estimation::radians;
using MovingPairs = std::vector<MovingPair>;

constexpr std::size_t kLeastPairs = 3;
constexpr std::size_t kMostPairs = 2000;
/// A pair is left out when its error is this many times the median pair's.
constexpr double kStrayTimes = 6.0;
constexpr double kMostOffsetSigmaS = 0.05;
constexpr int kLeastRounds = 4;
constexpr int kMostRounds = 20;

struct PairSolution {
  MovingPairs pairs;  ///< Those that were used.
  std::vector<double> stray_labels;
  PairModel model;
  PairFitOptions options;
  Eigen::VectorXd sigmas;
};

void require_pairs(const MovingPairs& pairs, std::string_view which) {
  if (pairs.size() >= kLeastPairs) return;
  throw UndeterminedError(
      fmt::format("there are {} {}; a mount needs at least {}, with turns about two axes between them", pairs.size(),
                  which, kLeastPairs));
}

std::vector<std::size_t> distinct_pairs(const MovingPairs& pairs) {
  std::vector<Eigen::Isometry3d> hands;
  for (const MovingPair& pair : pairs) hands.push_back(pair.base_T_hand.pose);
  return distinct_poses(hands);
}

MovingPairs at_distinct_poses(const MovingPairs& pairs) { return picked(pairs, distinct_pairs(pairs)); }

/// Of too many pairs, those of rests go first.
MovingPairs within_limit(const MovingPairs& pairs) {
  if (pairs.size() <= kMostPairs) return pairs;
  std::vector<std::size_t> kept = thinned(distinct_pairs(pairs), kMostPairs);
  const std::size_t spare = kMostPairs - kept.size();
  for (std::size_t i = 0; i < spare; ++i) kept.push_back(i * pairs.size() / spare);
  std::ranges::sort(kept);
  kept.erase(std::ranges::unique(kept).begin(), kept.end());
  return picked(pairs, kept);
}

void set_strays_aside(const MovingPairs& all, PairSolution& solution) {
  const PairErrors errors = errors_of(solution.model, all);
  const PairErrors usual = errors_of(solution.model, at_distinct_poses(all));
  // The fewer the pairs, the more of their noise the fit takes up. Among a handful the median is no measure of it.
  const auto count = static_cast<double>(usual.shifts_m.size());
  const double times = count < 2 * kLeastPairs ? 1e9 : kStrayTimes * count / (count - kLeastPairs);
  const double most_m = std::max(times * median_of(usual.shifts_m), 1e-3);
  const double most_rad = std::max(times * median_of(usual.turns_rad), 2e-3);
  solution.pairs.clear();
  solution.stray_labels.clear();
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (errors.shifts_m[i] > most_m || errors.turns_rad[i] > most_rad) {
      solution.stray_labels.push_back(all[i].label);
    } else {
      solution.pairs.push_back(all[i]);
    }
  }
}

/// One round: which pairs to trust, what they leave open, and the fit.
void improve(const MovingPairs& all, PairSolution& solution) {
  set_strays_aside(all, solution);
  std::vector<Eigen::Matrix3d> rotations;
  for (const MovingPair& pair : at_distinct_poses(solution.pairs))
    rotations.emplace_back(pair.base_T_hand.pose.linear());
  // Noise swings every axis a little, and would pass for motion.
  const double noise_rad = rms_of(errors_of(solution.model, solution.pairs).turns_rad);
  solution.options.open_axes = unturned_axes(rotations, std::clamp(1.5 * noise_rad, radians(0.5), radians(3.0)));
  solution.sigmas = fit_pairs(solution.pairs, solution.options, solution.model);
}

/// Metres and radians alike.
double usual_miss(const PairModel& model, const MovingPairs& pairs) {
  const PairErrors errors = errors_of(model, pairs);
  return median_of(errors.shifts_m) + median_of(errors.turns_rad);
}

/// The commonest mistake is a stream of inverse poses, which is what a PnP solver gives.
bool fits_better_inverted(const PairSolution& solution) {
  const MovingPairs pairs = at_distinct_poses(solution.pairs);
  MovingPairs inverted = pairs;
  for (MovingPair& pair : inverted) pair.target_T_camera = {pair.target_T_camera.pose.inverse()};
  const double as_given = usual_miss(solution.model, pairs);
  return inverted.size() > kLeastPairs && as_given > 2e-3 &&
         3.0 * usual_miss(guess_pair_model(inverted), inverted) < as_given;
}

/// Whether the poses are at odds with any mount. Errors in position count at the camera too, since a small error in
/// attitude moves a distant target far.
bool fits_no_mount(const PairSolution& solution) {
  const PairModel& model = solution.model;
  const MovingPairs pairs = at_distinct_poses(solution.pairs);
  std::vector<double> at_camera_m;
  for (const MovingPair& pair : pairs) {
    at_camera_m.push_back((pair.base_T_hand.pose * model.hand_T_camera.translation() -
                           model.base_T_target * pair.target_T_camera.pose.translation())
                              .norm());
  }
  const PairErrors errors = errors_of(model, pairs);
  return median_of(errors.turns_rad) > radians(6.0) ||
         std::min(median_of(errors.shifts_m), median_of(at_camera_m)) > 0.06;
}

void report_gaps(const PairSolution& solution, HandEyeResult& result) {
  std::vector<Calibration::Gap>& gaps = result.calibration.gaps;
  if (fits_better_inverted(solution)) {
    gaps.push_back(
        {"a mount, but would with one set of poses inverted",
         "give the hand in the base and the camera in the target; a PnP solver gives the target in the camera"});
    return;
  }
  if (fits_no_mount(solution)) {
    gaps.push_back(
        {"a mount, since none explains the poses",
         "check that both are in metres, that quaternions are x y z w, and that they are of the same motion"});
    return;
  }
  if (result.open_axes.size() == 1) {
    gaps.push_back({fmt::format("the camera's position along {}, the only axis that the hand turned about",
                                direction_name(result.open_axes[0], "hand")),
                    "turn the hand about a second axis too, by 30 degrees or more"});
  } else if (!result.open_axes.empty()) {
    gaps.push_back({"the camera's position in any direction, since the hand hardly turned",
                    "turn the hand about two axes, by 30 degrees or more"});
  }
  PoseStep limits = pose_step(0.05, radians(5.0));
  if (!result.open_axes.empty()) limits.head<3>().setConstant(1e9);
  report_loose_mount(result.sigmas, limits, result.calibration);
  if (result.time_offset_sigma_s > kMostOffsetSigmaS) {
    gaps.push_back({"the time offset", "move the hand briskly, with starts, stops and changes of direction"});
  }
}

void report_strays(const PairSolution& solution, HandEyeResult& result) {
  const std::vector<double>& labels = solution.stray_labels;
  if (labels.empty()) return;
  const std::size_t named = std::min<std::size_t>(labels.size(), 10);
  result.calibration.warnings.push_back(
      fmt::format("left out {} of {} pairs, which are far from the rest: {} {:g}{}", labels.size(),
                  labels.size() + solution.pairs.size(), result.from_streams ? "at seconds" : "numbers",
                  fmt::join(labels.begin(), labels.begin() + static_cast<std::ptrdiff_t>(named), ", "),
                  named < labels.size() ? ", ..." : ""));
}

/// Fits again without each part of the pairs. Widens the solution's sigmas, and gives the errors of the parts.
PairErrors cross_check(PairSolution& solution) {
  PairErrors held_out;
  std::vector<Eigen::VectorXd> estimates;
  for (const Split& split : splits(solution.pairs.size(), kLeastPairs + 1)) {
    PairModel model = solution.model;
    fit_pairs(picked(solution.pairs, split.kept), solution.options, model);
    held_out.add(model, picked(solution.pairs, split.held_out));
    Eigen::VectorXd& estimate = estimates.emplace_back(7);
    estimate << step_between(solution.model.hand_T_camera, model.hand_T_camera), model.shift_s;
  }
  solution.sigmas = jackknife_sigmas(solution.sigmas, estimates);
  return held_out;
}

HandEyeResult concluded(PairSolution solution, Duration offset, const HandEyeOptions& options) {
  const PairErrors held_out = cross_check(solution);
  HandEyeResult result{.calibration = {.routine = "hand-eye"},
                       .hand_T_camera = solution.model.hand_T_camera,
                       .sigmas = solution.sigmas.head<6>(),
                       .from_streams = solution.options.find_shift,
                       .time_offset_s = to_seconds(offset) + solution.model.shift_s,
                       .time_offset_sigma_s = solution.sigmas[6],
                       .open_axes = solution.options.open_axes};
  // The fit pins the position along an open axis, but for all that the data say it could be a metre away.
  for (const Eigen::Vector3d& axis : result.open_axes) result.sigmas.head<3>() += axis.cwiseAbs();
  for (const MovingPair& pair : solution.pairs) result.residuals.push_back({pair.label, solution.model.error(pair)});

  Calibration& calibration = result.calibration;
  report_mount(result.hand_T_camera, result.sigmas, options.hand_frame, calibration);
  calibration.parameters.push_back({"time_offset_s", {result.time_offset_s}, {}});
  if (result.from_streams) calibration.parameters.back().sigmas = {result.time_offset_sigma_s};
  const PairErrors fitted = errors_of(solution.model, solution.pairs);
  calibration.errors = {
      {"scatter_m", "The target's position, RMS scatter", rms_of(fitted.shifts_m), rms_of(held_out.shifts_m)},
      {"scatter_deg", "The target's attitude, RMS scatter", degrees(rms_of(fitted.turns_rad)),
       degrees(rms_of(held_out.turns_rad))}};
  report_gaps(solution, result);
  report_strays(solution, result);
  return result;
}

/// A row that is repeated is no new evidence, and would be no fair test when it is held out.
MovingPairs without_copies(const MovingPairs& pairs) {
  MovingPairs kept;
  for (const MovingPair& pair : pairs) {
    const auto same = [&](const MovingPair& other) {
      return other.target_T_camera.pose.isApprox(pair.target_T_camera.pose) &&
             other.base_T_hand.pose.isApprox(pair.base_T_hand.pose);
    };
    if (std::ranges::none_of(kept, same)) kept.push_back(pair);
  }
  return kept;
}

/// Whether the rows are of poses that the arm stopped in, with no record of the motion between them.
bool are_stations(const std::vector<PoseRecord>& hand, const std::vector<PoseRecord>& camera) {
  const auto close = [](Time one, Time next) { return next - one < 1s; };
  return std::ranges::equal(hand, camera, {}, &PoseRecord::time, &PoseRecord::time) &&
         std::ranges::adjacent_find(hand, close, &PoseRecord::time) == hand.end();
}

struct HandEyeStreams {
  const std::vector<PoseRecord>& hand_poses;
  const std::vector<PoseRecord>& camera_poses;
  PoseStream hand{hand_poses};
  PoseStream camera{camera_poses};

  /// The hand is read between its samples, since it is the less noisy, unless they are too far apart for that.
  [[nodiscard]] MovingPairs paired_at(Duration offset) const {
    const auto label = [&](Time time) { return to_seconds(time - camera.begin()); };
    MovingPairs pairs;
    if (hand.period() > std::max<Duration>(150ms, 2 * camera.period())) {
      for (const PoseRecord& pose : hand_poses) {
        if (const auto seen = camera.moving_at(pose.time - offset))
          pairs.push_back({{to_isometry(pose)}, *seen, label(pose.time - offset)});
      }
    } else {
      for (const PoseRecord& pose : camera_poses) {
        if (const auto held = hand.moving_at(pose.time + offset))
          pairs.push_back({*held, {to_isometry(pose)}, label(pose.time)});
      }
    }
    return within_limit(pairs);
  }

  /// The likeliest by the angles alone, unless a mount explains the whole poses far better at another.
  [[nodiscard]] Duration rough_offset() const {
    constexpr std::size_t kPairsTried = 60;
    const std::vector<Duration> offsets = rough_time_offsets(hand, camera);
    Duration best = offsets.front();
    if (offsets.size() == 1) return best;
    double least = INFINITY;
    for (const Duration offset : offsets) {
      const MovingPairs pairs = thinned(at_distinct_poses(paired_at(offset)), kPairsTried);
      if (pairs.size() < kPairsTried / 4) {
        if (offset == offsets.front()) break;  // So few fit any mount, and cannot be compared.
        continue;
      }
      const double miss = usual_miss(guess_pair_model(pairs), pairs);
      if (3.0 * miss < least) std::tie(least, best) = std::pair(miss, offset);
    }
    return best;
  }
};

}  // namespace

HandEyeResult calibrate_hand_eye(const std::vector<PosePair>& pairs, const HandEyeOptions& options) {
  MovingPairs all;
  for (const auto& [base_T_hand, target_T_camera] : pairs) {
    all.push_back({{base_T_hand}, {target_T_camera}, static_cast<double>(all.size() + 1)});
  }
  all = without_copies(within_limit(all));
  require_pairs(all, "different pairs of poses");
  PairSolution solution{.model = guess_pair_model(all)};
  for (int round = 0; round < kLeastRounds; ++round) improve(all, solution);
  return concluded(solution, {}, options);
}

HandEyeResult calibrate_hand_eye(const std::vector<PoseRecord>& hand, const std::vector<PoseRecord>& camera,
                                 const HandEyeOptions& options) {
  if (are_stations(hand, camera)) {
    std::vector<PosePair> pairs;
    pairs.reserve(hand.size());
    for (std::size_t i = 0; i < hand.size(); ++i) pairs.push_back({to_isometry(hand[i]), to_isometry(camera[i])});
    HandEyeResult result = calibrate_hand_eye(pairs, options);
    result.calibration.warnings.emplace_back(
        "the files have the same times, a second or more apart, so their rows are taken as pairs, with no time offset");
    return result;
  }
  if (std::min(hand.size(), camera.size()) < kLeastPairs + 2) {
    throw UndeterminedError("a stream of fewer than five poses gives no time offset; pair the poses, and use --pairs");
  }
  const HandEyeStreams streams{hand, camera};
  Duration offset = streams.rough_offset();
  const auto paired = [&] {
    MovingPairs pairs = streams.paired_at(offset);
    require_pairs(pairs, "poses of the camera within the hand's recording");
    return pairs;
  };
  PairSolution solution{.model = guess_pair_model(paired()), .options = {.find_shift = true}};
  for (int round = 1; round <= kMostRounds; ++round) {
    // The fit's shift is to first order, so it is trusted only so far, and the streams are paired anew.
    offset += from_seconds(std::clamp(std::exchange(solution.model.shift_s, 0.0), -0.1, 0.1));
    improve(paired(), solution);
    if (round >= kLeastRounds && std::abs(solution.model.shift_s) < std::max(0.2 * solution.sigmas[6], 1e-5)) break;
  }
  // An offset that has not settled is known no better than its last step.
  solution.sigmas[6] = std::hypot(solution.sigmas[6], solution.model.shift_s);
  return concluded(solution, offset, options);
}

void illustrate(Page& page, const HandEyeResult& result) {
  std::array<Plot, 2> panels{Plot{.y_label = "Position (mm)"}, Plot{.y_label = "Attitude (°)"}};
  for (int part = 0; part < 6; ++part) {
    Series series;
    for (const auto& [label, error] : result.residuals)
      series.add(label, part < 3 ? 1e3 * error[part] : degrees(error[part]));
    Plot& panel = panels[part / 3];
    if (!result.from_streams) panel.x_label = "Pair";
    panel.lines.push_back({.label = std::string(1, "xyz"[part % 3]),
                           .series = series,
                           .stroke = result.from_streams ? Stroke::solid : Stroke::dots});
  }
  page.heading("Residuals");
  page.plots(
      "Where each pair puts the target, which stood still, along the base's axes. Slow waves are errors in the "
      "arm's model or in the camera's calibration.",
      panels);
}

}  // namespace hil::calibration
