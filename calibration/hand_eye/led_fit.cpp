#include "calibration/hand_eye/led_fit.h"

#include <algorithm>
#include <span>

#include <fmt/core.h>

#include "calibration/camera/lens.h"
#include "calibration/camera/residual_map.h"
#include "calibration/hand_eye/hand_motion.h"
#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "estimation/batch/least_squares.h"
#include "estimation/camera/projection.h"
#include "hil/base/error.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

using estimation::LeastSquares;

constexpr std::size_t kLeastSightings = 50;
constexpr std::size_t kMostSightings = 3000;
constexpr std::size_t kSightingsPerBlock = 100;
constexpr double kMostLedErrorPx = 5.0;
/// Where the parts of a model lie among its parameters. The lens comes last, since its size varies.
constexpr int kLedAt = 6;
constexpr int kOffsetAt = 9;
constexpr int kLensAt = 10;

/// A sighting with the hand's motion at some offset between the clocks.
struct TimedSighting {
  LedSighting seen;
  MovingPose hand;
  double offset_s = 0.0;
};
using TimedSightings = std::vector<TimedSighting>;

// To first order in the change of offset, the hand sees the light where it would see one that moved against it.
Eigen::Vector2d sighting_error(const LedModel& model, const TimedSighting& sighting) {
  const auto& [pose, per_s] = sighting.hand;
  const Eigen::Vector3d to_led = model.led_m - pose.translation();
  const Eigen::Vector3d moved =
      to_led - (model.offset_s - sighting.offset_s) * (per_s.head<3>() + per_s.tail<3>().cross(to_led));
  const Eigen::Vector3d from_camera = pose.linear().transpose() * moved - model.hand_T_camera.translation();
  return sighting.seen.pixel -
         estimation::project_through(model.lens, model.hand_T_camera.linear().transpose() * from_camera);
}

std::vector<double> sighting_misses_px(const LedModel& model, const TimedSightings& sightings) {
  std::vector<double> misses;
  for (const TimedSighting& sighting : sightings) {
    const double miss_px = sighting_error(model, sighting).norm();
    misses.push_back(std::isfinite(miss_px) ? miss_px : 1e9);
  }
  return misses;
}

TimedSightings timed(const PoseStream& hand, const std::vector<LedSighting>& sightings, double offset_s) {
  TimedSightings result;
  for (const LedSighting& sighting : sightings) {
    const auto moving = hand.moving_at(sighting.time + from_seconds(offset_s));
    if (moving) result.push_back({sighting, *moving, offset_s});
  }
  if (result.size() < kLeastSightings) {
    throw UndeterminedError(
        fmt::format("only {} pictures show exactly one light while the arm's pose is known, and {} "
                    "are needed; cover all lights but one",
                    result.size(), kLeastSightings));
  }
  return result;
}

/// The point nearest to all rays.
Eigen::Vector3d triangulated(const LedModel& model, const TimedSightings& sightings) {
  const estimation::CameraModel camera(model.lens);
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (const TimedSighting& sighting : sightings) {
    const auto bearing = camera.unproject(sighting.seen.pixel);
    if (!bearing) continue;
    const Eigen::Isometry3d world_T_camera = sighting.hand.pose * model.hand_T_camera;
    const Eigen::Vector3d ray = world_T_camera.linear() * *bearing;
    const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - ray * ray.transpose();
    normal += across;
    right += across * world_T_camera.translation();
  }
  return normal.inverse() * right;
}

TimedSightings without_strays(const LedModel& model, const TimedSightings& sightings) {
  const std::vector<double> misses = sighting_misses_px(model, sightings);
  const double most_px = std::clamp(10.0 * median_of(misses), 1.0, 1e8);
  TimedSightings kept;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    if (misses[i] < most_px) kept.push_back(sightings[i]);
  }
  if (kept.size() >= kLeastSightings / 2) return kept;
  throw UndeterminedError(
      "the sightings give the light no place before the camera; move the camera across its line of sight");
}

/// The mount is a step from `reference`.
Eigen::VectorXd led_parameters(const LedModel& model, const Eigen::Isometry3d& reference) {
  const Eigen::VectorXd lens = lens_parameters(model.lens);
  Eigen::VectorXd values(kLensAt + lens.size());
  values << step_between(reference, model.hand_T_camera), model.led_m, model.offset_s, lens;
  return values;
}

LedModel led_model_at(const LedModel& start, const double* values, Eigen::Index size) {
  return {with_parameters(start.lens, Eigen::Map<const Eigen::VectorXd>(values + kLensAt, size - kLensAt)),
          nudged(start.hand_T_camera, PoseStep(values)), Eigen::Vector3d(values + kLedAt), values[kOffsetAt]};
}

/// Gives the formal standard deviations.
Eigen::VectorXd refine(const TimedSightings& sightings, LensUse lens_use, LedModel& model) {
  const LedModel start = model;
  const double noise_px = std::max(median_of(sighting_misses_px(start, sightings)) / 1.18, 0.005);
  const Eigen::VectorXd guess = led_parameters(start, start.hand_T_camera);
  Eigen::VectorXd scales = Eigen::VectorXd::Constant(guess.size(), 0.1);
  scales.tail(guess.size() - kLensAt) = lens_scales(start.lens);
  LeastSquares problem;
  const auto all = problem.add_block(guess, scales);
  for (int i = kLensAt; i < guess.size(); ++i) problem.hold_parameter(all, i, lens_use == LensUse::held);
  for (std::size_t first = 0; first < sightings.size(); first += kSightingsPerBlock) {
    const auto some = std::span(sightings).subspan(first, std::min(kSightingsPerBlock, sightings.size() - first));
    problem.add_residual(2 * static_cast<int>(some.size()), {all},
                         [&, some](const LeastSquares::Values& values, LeastSquares::Residual residual) {
                           const LedModel tried = led_model_at(start, values[0].data(), values[0].size());
                           for (Eigen::Index i = 0; i < std::ssize(some); ++i) {
                             residual.segment<2>(2 * i) = softened(sighting_error(tried, some[i]), noise_px);
                           }
                         });
  }
  const estimation::LeastSquaresSummary summary = problem.solve({.max_iterations = 30, .cost_tolerance = 1e-5});
  model = led_model_at(start, problem.value(all).data(), guess.size());
  return problem.uncertainty({all}, summary.variance_factor).sigmas();
}

/// Fits again without each part of the sightings, for the standard deviations and the held-out error.
void cross_check(const TimedSightings& sightings, LensUse lens_use, const Eigen::VectorXd& formal, LedFit& fit) {
  const auto [sigmas, held_out_px] = cross_checked(sightings, 0, formal, [&](const auto& kept, const auto& held_out) {
    LedModel model = fit.model;
    refine(kept, lens_use, model);
    return Refit{led_parameters(model, fit.model.hand_T_camera), sighting_misses_px(model, held_out)};
  });
  fit.mount_sigmas = sigmas.head<6>();
  fit.led_sigmas_m = sigmas.segment<3>(kLedAt);
  fit.offset_sigma_s = sigmas[kOffsetAt];
  fit.lens_sigmas = sigmas.tail(sigmas.size() - kLensAt);
  fit.error = {"rms_px", "The LED's reprojection, RMS", rms_of(sighting_misses_px(fit.model, sightings)),
               rms_of(held_out_px)};
}

}  // namespace

LedFit fit_led(const LedRecording& recording, LensUse lens_use) {
  if (recording.hand.size() < 2) throw UndeterminedError("there are no readings of the arm's joints");
  const PoseStream hand(recording.hand);
  const std::vector<LedSighting> sightings = thinned(recording.sightings, kMostSightings);
  LedFit fit{.model = recording.believed};
  if (lens_use == LensUse::fitted) fit.model.lens.skew_px = 0.0;
  fit.model.led_m = triangulated(fit.model, timed(hand, sightings, 0.0));

  TimedSightings used;
  Eigen::VectorXd formal;
  for (int round = 0; round < 5; ++round) {
    fit.model.offset_s = std::clamp(fit.model.offset_s, -1.0, 1.0);
    const TimedSightings all = timed(hand, sightings, fit.model.offset_s);
    used = without_strays(fit.model, all);
    fit.strays = all.size() - used.size();
    // The lens is let go only once the mount and the delay are roughly right.
    formal = refine(used, round == 0 ? LensUse::held : lens_use, fit.model);
  }
  cross_check(used, lens_use, formal, fit);
  if (lens_use == LensUse::fitted && fit.error.fitted > kMostLedErrorPx) {
    throw UndeterminedError(
        fmt::format("the sightings miss any one fixed light by {:.1f} px; check that the light stood "
                    "still, that the camera is tight, that the URDF is this arm's, and the lens's model",
                    fit.error.fitted));
  }
  for (const TimedSighting& sighting : used) {
    fit.residuals.push_back({sighting.seen.pixel, sighting_error(fit.model, sighting)});
    fit.times_s.push_back(to_seconds(sighting.seen.time));
  }
  return fit;
}

void illustrate(Page& page, const LedFit& fit) {
  Plot plot{.y_label = "Error (px)", .lines = {{.label = "u"}, {.label = "v"}}};
  for (std::size_t i = 0; i < fit.residuals.size(); ++i) {
    for (int axis = 0; axis < 2; ++axis) plot.lines[axis].series.add(fit.times_s[i], fit.residuals[i].error_px[axis]);
  }
  page.heading("Sightings of the LED");
  page.plot("Seen less predicted. Slow waves are errors in the arm's model; bursts in motion are a delay that varies.",
            plot);
  draw_residuals(page, fit.model.lens, fit.residuals);
}

}  // namespace hil::calibration
