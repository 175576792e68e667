#include "estimation/mosaic/filters/measurements.h"

#include <cmath>
#include <stdexcept>

#include <fmt/core.h>

#include "estimation/mosaic/similarity.h"

namespace hil::estimation::mosaic {
namespace {

Innovation with_verdict(Innovation innovation, int freedoms, bool gated) {
  if (!std::isfinite(innovation.nis)) return innovation;
  innovation.test_ratio = innovation.nis / chi_square_gate(freedoms);
  innovation.verdict =
      gated && innovation.test_ratio > 1.0 ? Innovation::Verdict::rejected : Innovation::Verdict::accepted;
  return innovation;
}

}  // namespace

Eigen::Matrix4d planar_rows() { return Eigen::Vector4d(1.0, 1.0, 0.0, 1.0).asDiagonal(); }

Displacement without_scale(const Displacement& displacement) {
  Displacement result = displacement;
  result.value[kZ] = 0.0;
  result.covariance.row(kZ).setZero();
  result.covariance.col(kZ) = Eigen::Vector4d::Unit(kZ);
  return result;
}

std::optional<Displacement> screened(const Displacement& displacement, Frame frame) {
  const Displacement taken = frame == Frame::mosaic ? without_scale(displacement) : displacement;
  return usable(taken) ? std::optional(taken) : std::nullopt;
}

Step screened(const Step& step, Frame frame, std::optional<double> last_time_s) {
  if (!std::isfinite(step.time_s) || (last_time_s && step.time_s <= *last_time_s)) {
    throw std::invalid_argument(fmt::format("time_s is {}, but each image must be later than the last", step.time_s));
  }
  Step result{.time_s = step.time_s};
  if (step.adjacent) result.adjacent = screened(*step.adjacent, frame);
  const auto is_length = [](double length) { return length > 0.0 && usable_variance(length * length); };
  if (step.altitude && is_length(step.altitude->value) && is_length(step.altitude->sigma))
    result.altitude = step.altitude;
  return result;
}

void require_image(int image, int size) {
  if (image < 0 || image >= size) throw std::out_of_range(fmt::format("there is no image {} among {}", image, size));
}

ImagePose first_pose(const FilterOptions& options, const std::optional<Altitude>& altitude) {
  ImagePose pose{options.start, options.start_sigma.cwiseAbs2().asDiagonal()};
  if (altitude) {
    pose.value[kZ] = altitude->value;
    pose.covariance(kZ, kZ) = altitude->sigma * altitude->sigma;
  }
  return pose;
}

Innovation judge_crossover(const Eigen::Vector4d& residual, const Eigen::Matrix4d& spread, int freedoms, bool gated) {
  const Eigen::Matrix4d root = whitener(spread);
  Innovation result{.source = kCrossoverSource, .rows = 4, .nis = (root * residual).squaredNorm()};
  result.residual.head<4>() = residual;
  result.variance.head<4>() = spread.diagonal();
  result.log_likelihood = -0.5 * result.nis + std::log(root.diagonal().prod());
  return with_verdict(result, freedoms, gated);
}

Innovation judge_altitude(double residual, double spread, bool gated) {
  Innovation result{.source = kAltitudeSource, .rows = 1, .nis = residual * residual / spread};
  result.residual[0] = residual;
  result.variance[0] = spread;
  result.log_likelihood = -0.5 * (result.nis + std::log(spread));
  return with_verdict(result, 1, gated);
}

}  // namespace hil::estimation::mosaic
