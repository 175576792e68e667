#include "calibration/camera/bundle.h"

#include <cmath>
#include <limits>

#include <opencv2/calib3d.hpp>

#include "calibration/camera/lens.h"
#include "calibration/poses.h"
#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "estimation/batch/least_squares.h"
#include "estimation/camera/projection.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::calibration {
namespace {

using estimation::Intrinsics;
using estimation::LeastSquares;

constexpr double kUnprojectable = std::numeric_limits<double>::infinity();

Eigen::Vector2d reprojection_error(const Intrinsics& lens, const Eigen::Isometry3d& camera_T_pattern,
                                   const PatternPoint& point) {
  const Eigen::Vector3d in_camera =
      camera_T_pattern.linear().leftCols<2>() * point.place + camera_T_pattern.translation();
  return point.pixel - estimation::project_through(lens, in_camera);
}

/// Both poses of a plane, by the method of Collins and Bartoli. They are found in a pinhole that is turned to face the
/// pattern, which a fisheye may see beside or behind itself.
std::vector<Eigen::Isometry3d> planar_poses(const estimation::CameraModel& camera, const PatternPoints& points) {
  std::vector<cv::Point3d> places;
  std::vector<Eigen::Vector3d> rays;
  Eigen::Vector3d middle = Eigen::Vector3d::Zero();
  for (const PatternPoint& point : points) {
    const auto ray = camera.unproject(point.pixel);
    if (!ray) continue;
    places.emplace_back(point.place.x(), point.place.y(), 0.0);
    middle += rays.emplace_back(*ray);
  }
  if (rays.size() < 4) return {};
  const Eigen::Vector3d axis = Eigen::Vector3d::UnitZ().cross(middle);
  const Eigen::Isometry3d facing(estimation::rotation_by(std::atan2(axis.norm(), middle.z()) * axis.normalized()));
  std::vector<cv::Point2d> seen;
  for (const Eigen::Vector3d& ray : rays) {
    const Eigen::Vector3d turned = facing.linear().transpose() * ray;
    if (turned.z() < 0.05) return {};
    seen.emplace_back(turned.x() / turned.z(), turned.y() / turned.z());
  }

  std::vector<cv::Mat> turns;
  std::vector<cv::Mat> shifts;
  try {
    cv::solvePnPGeneric(places, seen, cv::Matx33d::eye(), cv::noArray(), turns, shifts, false, cv::SOLVEPNP_IPPE);
  } catch (const cv::Exception&) {
    return {};  // The points are in one line.
  }
  std::vector<Eigen::Isometry3d> poses;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    Eigen::Isometry3d pose(estimation::rotation_by(Eigen::Vector3d(turns[i].ptr<double>())));
    pose.translation() = Eigen::Vector3d(shifts[i].ptr<double>());
    poses.push_back(facing * pose);
  }
  return poses;
}

}  // namespace

std::vector<Eigen::Vector2d> Bundle::errors_px(const PosedView& view) const {
  std::vector<Eigen::Vector2d> errors;
  for (const PatternPoint& point : *view.points)
    errors.push_back(reprojection_error(lens, view.camera_T_pattern, point));
  return errors;
}

std::vector<double> Bundle::misses_px() const {
  std::vector<double> misses;
  for (const PosedView& view : views) {
    for (const Eigen::Vector2d& error : errors_px(view))
      misses.push_back(error.allFinite() ? error.norm() : kUnprojectable);
  }
  return misses;
}

double Bundle::rms_px(const PosedView& view) const { return Bundle{lens, {view}}.rms_px(); }

double Bundle::rms_px() const { return rms_of(misses_px()); }

void pose_anew(Bundle& bundle) {
  if (std::min(bundle.lens.fx_px, bundle.lens.fy_px) <= 0.0) return;
  const estimation::CameraModel camera(bundle.lens);
  for (PosedView& view : bundle.views) {
    for (const Eigen::Isometry3d& pose : planar_poses(camera, *view.points)) {
      const PosedView other{view.index, view.points, pose};
      if (bundle.rms_px(other) < bundle.rms_px(view)) view = other;
    }
  }
}

Bundle guess_bundle(std::vector<PosedView> views, int width_px, int height_px) {
  for (PosedView& view : views) view.camera_T_pattern = Eigen::Translation3d(0.0, 0.0, 100.0);
  const std::vector<PosedView> sample = thinned(views, 12);
  Bundle best{.views = std::move(views)};
  double least_px = kUnprojectable;
  // Focal lengths from 0.15 to 10 picture widths; equidistant, and with the series of the tangent that makes a pinhole.
  for (int step = 0; step < 20; ++step) {
    const double focal_px = 0.15 * std::pow(1.25, step) * std::max(width_px, height_px);
    for (const double pinhole : {0.0, 1.0}) {
      Bundle tried{{Intrinsics::Lens::fisheye,
                    width_px,
                    height_px,
                    focal_px,
                    focal_px,
                    (width_px - 1) / 2.0,
                    (height_px - 1) / 2.0,
                    0.0,
                    {pinhole / 3.0, pinhole * 2.0 / 15.0}},
                   sample};
      pose_anew(tried);
      const double miss_px = median_of(tried.misses_px());
      if (miss_px < least_px) std::tie(least_px, best.lens) = std::pair(miss_px, tried.lens);
    }
  }
  pose_anew(best);
  return best;
}

Eigen::VectorXd adjust(Bundle& bundle, const Adjustment& adjustment) {
  // The median length of an error with a standard deviation of 1 on each axis is 1.18.
  const double noise_px = std::clamp(median_of(bundle.misses_px()) / 1.18, 0.005, 10.0);
  LeastSquares problem;
  const auto lens = problem.add_block(lens_parameters(bundle.lens), lens_scales(bundle.lens));
  problem.hold(lens, adjustment.hold_lens);
  for (int i = kLensTermsFrom + adjustment.terms; i < problem.value(lens).size(); ++i) problem.hold_parameter(lens, i);

  std::vector<LeastSquares::Block> steps;
  for (const PosedView& view : bundle.views) {
    steps.push_back(problem.add_block(PoseStep::Zero(), pose_step(10.0, 1.0)));
    problem.add_residual(2 * static_cast<int>(view.points->size()), {lens, steps.back()},
                         [&](const LeastSquares::Values& values, LeastSquares::Residual residual) {
                           const Intrinsics tried = with_parameters(bundle.lens, values[0]);
                           const Eigen::Isometry3d pose = nudged(view.camera_T_pattern, values[1]);
                           Eigen::Index row = 0;
                           for (const PatternPoint& point : *view.points) {
                             residual.segment<2>(row) = softened(reprojection_error(tried, pose, point), noise_px);
                             row += 2;
                           }
                         });
  }
  const estimation::LeastSquaresSummary summary = problem.solve({.max_iterations = 60, .cost_tolerance = 1e-7});
  Eigen::VectorXd sigmas = problem.uncertainty({lens}, summary.variance_factor).sigmas();
  bundle.lens = with_parameters(bundle.lens, problem.value(lens));
  for (std::size_t i = 0; i < steps.size(); ++i) {
    bundle.views[i].camera_T_pattern = nudged(bundle.views[i].camera_T_pattern, problem.value(steps[i]));
  }
  return sigmas;
}

}  // namespace hil::calibration
