#include "calibration/camera/saddle.h"

#include <algorithm>
#include <cmath>

#include <opencv2/core.hpp>

namespace hil::calibration {
namespace {

using Quadric = cv::Vec<double, 6>;

/// The surface  q . (1, x, y, x^2, x y, y^2)  that fits the grey levels about `centre` best, with x and y in radii.
/// The weights fall smoothly to zero, so the fit does not jump as pixels enter the window.
Quadric fit_quadric(const estimation::Image& grey, const Eigen::Vector2d& centre, double radius_px) {
  cv::Matx66d normal;
  Quadric right;
  const Eigen::Array2i first = (centre.array() - radius_px).ceil().cast<int>().max(0);
  const Eigen::Array2i last =
      (centre.array() + radius_px).floor().cast<int>().min(Eigen::Array2i(grey.width - 1, grey.height - 1));
  for (int v = first.y(); v <= last.y(); ++v) {
    for (int u = first.x(); u <= last.x(); ++u) {
      const double x = (u - centre.x()) / radius_px;
      const double y = (v - centre.y()) / radius_px;
      const double inside = 1.0 - x * x - y * y;
      if (inside <= 0.0) continue;
      const Quadric terms(1.0, x, y, x * x, x * y, y * y);
      const Quadric weighted = terms * (inside * inside);
      normal += weighted * terms.t();
      right += weighted * static_cast<double>(grey.pixels[static_cast<std::size_t>(v) * grey.width + u]);
    }
  }
  return normal.solve(right, cv::DECOMP_CHOLESKY);
}

}  // namespace

// A corner looks the same after half a turn, however it is blurred or foreshortened. So a window that is centred on it
// has no slope, and the saddle of the fitted surface lies at its centre.
std::optional<Eigen::Vector2d> refine_corner(const estimation::Image& grey, const Eigen::Vector2d& guess,
                                             double radius_px) {
  Eigen::Vector2d corner = guess;
  for (int iteration = 0; iteration < 40; ++iteration) {
    const double room_px =
        std::min({corner.x(), corner.y(), grey.width - 1 - corner.x(), grey.height - 1 - corner.y()});
    if (room_px < 2.0) return std::nullopt;
    const double radius = std::min(radius_px, room_px + 1.0);
    const Quadric q = fit_quadric(grey, corner, radius);
    const double determinant = 4.0 * q[3] * q[5] - q[4] * q[4];
    if (determinant >= 0.0) return std::nullopt;
    const Eigen::Vector2d step =
        radius / determinant * Eigen::Vector2d(q[4] * q[2] - 2.0 * q[5] * q[1], q[4] * q[1] - 2.0 * q[3] * q[2]);
    // On a sharp corner the whole step overshoots.
    corner += std::min(0.7, 0.3 * radius / step.norm()) * step;
    if ((corner - guess).norm() > radius_px) return std::nullopt;
    if (step.norm() < 2e-3) return corner;
  }
  return std::nullopt;
}

}  // namespace hil::calibration
