#include <algorithm>
#include <limits>

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#include "calibration/camera/pattern.h"
#include "calibration/camera/saddle.h"

namespace hil::calibration {
namespace {

using Corners = std::vector<cv::Point2f>;

/// The detectors are slow on large pictures, and lose blurred corners in them.
constexpr double kSearchedSidePx = 1000.0;
/// Of the distance to the nearest edge that does not pass through the corner.
constexpr double kWindowShare = 0.4;

/// The least height of the four squares about a corner, and so how far the nearest foreign edge is.
double clear_radius_px(const PatternPoints& points, PatternSize size, int column, int row) {
  const auto towards = [&](int c, int r) -> Eigen::Vector2d {
    return points[r * size.columns + c].pixel - points[row * size.columns + column].pixel;
  };
  const Eigen::Vector2d along = towards(column > 0 ? column - 1 : 1, row);
  const Eigen::Vector2d down = towards(column, row > 0 ? row - 1 : 1);
  return std::abs(along.x() * down.y() - along.y() * down.x()) / std::max({along.norm(), down.norm(), 1.0});
}

/// Empty unless nearly all are true corners: a detector can return a grid that is partly something else.
PatternPoints refined_board(const estimation::Image& grey, const Corners& corners, PatternSize size, double scale) {
  PatternPoints rough;
  for (int i = 0; i < std::ssize(corners); ++i) {
    const Eigen::Array2d pixel(corners[i].x, corners[i].y);
    rough.push_back({Eigen::Vector2i(i % size.columns, i / size.columns).cast<double>(), (pixel + 0.5) / scale - 0.5});
  }
  PatternPoints points;
  for (int i = 0; i < std::ssize(rough); ++i) {
    const double clear_px = clear_radius_px(rough, size, i % size.columns, i / size.columns);
    const auto pixel = refine_corner(grey, rough[i].pixel, std::clamp(kWindowShare * clear_px, 3.0, 40.0));
    if (pixel) points.push_back({rough[i].place, *pixel});
  }
  return 10 * points.size() >= 9 * rough.size() ? points : PatternPoints{};
}

/// The detector by quadrangles is quick, but needs a light border; that by sectors copes with blur and any border.
PatternPoints search_at_scale(const estimation::Image& grey, PatternSize size, double scale) {
  cv::Mat picture;
  cv::resize(cv::Mat(grey.pixels, false).reshape(1, grey.height), picture, {}, scale, scale, cv::INTER_AREA);
  const cv::Mat negative = 255 - picture;
  const cv::Size grid(size.columns, size.rows);
  constexpr int kQuick = cv::CALIB_CB_ADAPTIVE_THRESH | cv::CALIB_CB_NORMALIZE_IMAGE | cv::CALIB_CB_FAST_CHECK;
  for (int attempt = 0; attempt < 4; ++attempt) {
    const cv::Mat& tried = attempt % 2 == 0 ? picture : negative;
    Corners corners;
    const bool found = attempt < 2 ? cv::findChessboardCorners(tried, grid, corners, kQuick)
                                   : cv::findChessboardCornersSB(
                                         tried, grid, corners,
                                         attempt == 2 ? 0 : cv::CALIB_CB_NORMALIZE_IMAGE | cv::CALIB_CB_EXHAUSTIVE);
    if (!found || std::ssize(corners) != grid.area()) continue;
    if (PatternPoints points = refined_board(grey, corners, size, scale); !points.empty()) return points;
  }
  return {};
}

}  // namespace

PatternPoints find_chessboard(const estimation::Image& grey, PatternSize size) {
  const double scale = std::min(1.0, kSearchedSidePx / std::max(grey.width, grey.height));
  try {
    const PatternPoints points = search_at_scale(grey, size, scale);
    return points.empty() && scale < 0.8 ? search_at_scale(grey, size, std::min(1.0, 2.0 * scale)) : points;
  } catch (const cv::Exception&) {
    return {};  // The detectors assert on pictures too small or too plain to hold a board.
  }
}

}  // namespace hil::calibration
