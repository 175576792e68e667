#pragma once

#include <vector>

#include <opencv2/calib3d.hpp>

#include "cli/beacons/scenario.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::test {

/// The peer of the pose solver, for tests and benchmarks: OpenCV's SQPnP, and then its Levenberg-Marquardt.
class OpenCvPose {
 public:
  OpenCvPose(const estimation::Intrinsics& in, const cli::beacons::Draw& draw)
      : camera_(in.fx_px, 0.0, in.cx_px, 0.0, in.fy_px, in.cy_px, 0.0, 0.0, 1.0) {
    for (const auto& [beacon_m, pixel] : draw.sightings) {
      points_.emplace_back(beacon_m.x(), beacon_m.y(), beacon_m.z());
      pixels_.emplace_back(pixel.x(), pixel.y());
    }
  }

  /// Nothing where OpenCV refuses, as it does for pixels that lie close together.
  [[nodiscard]] std::optional<Eigen::Isometry3d> solve() const {
    cv::Vec3d r;
    cv::Vec3d t;
    try {
      if (!cv::solvePnP(points_, pixels_, camera_, cv::noArray(), r, t, false, cv::SOLVEPNP_SQPNP)) return std::nullopt;
      cv::solvePnPRefineLM(points_, pixels_, camera_, cv::noArray(), r, t);
    } catch (const cv::Exception&) {
      return std::nullopt;
    }
    Eigen::Isometry3d pose;
    pose.linear() = estimation::rotation_by({r[0], r[1], r[2]});
    pose.translation() << t[0], t[1], t[2];
    return pose;
  }

 private:
  cv::Matx33d camera_;
  std::vector<cv::Point3d> points_;
  std::vector<cv::Point2d> pixels_;
};

}  // namespace hil::test
