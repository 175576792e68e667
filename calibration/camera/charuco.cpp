#include <array>
#include <map>

#include <opencv2/aruco.hpp>

#include "calibration/camera/pattern.h"
#include "calibration/camera/saddle.h"

namespace hil::calibration {
namespace {

/// Clockwise from the marker's top left.
using MarkerCorners = std::array<Eigen::Vector2d, 4>;
using Markers = std::map<int, MarkerCorners>;

constexpr std::size_t kLeastCharucoCorners = 8;

Markers find_markers(const cv::Mat& picture, cv::aruco::PREDEFINED_DICTIONARY_NAME dictionary) {
  std::vector<std::vector<cv::Point2f>> outlines;
  std::vector<int> ids;
  cv::aruco::detectMarkers(picture, cv::aruco::getPredefinedDictionary(dictionary), outlines, ids);
  Markers markers;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    for (std::size_t k = 0; k < 4; ++k) markers[ids[i]][k] = {outlines[i][k].x, outlines[i][k].y};
  }
  return markers;
}

/// Markers fill the white squares row by row. Versions of OpenCV differ in the colour of the first square.
struct MarkerLayout {
  int columns = 0;
  int first_white = 0;  ///< The column of the first row's first marker: 0 or 1.

  [[nodiscard]] Eigen::Vector2i square_of(int id) const {
    const int in_first_row = (columns + 1 - first_white) / 2;
    const int rest = id % columns;  // Two rows hold `columns` markers.
    if (rest < in_first_row) return {first_white + 2 * rest, 2 * (id / columns)};
    return {1 - first_white + 2 * (rest - in_first_row), 2 * (id / columns) + 1};
  }
};

struct RoughCorner {
  PatternPoint point;
  double clear_px = 0.0;  ///< To the markers on either side.
};

/// A corner lies halfway between the markers that face each other across it, whatever their size.
std::vector<RoughCorner> corners_between(const Markers& markers, const MarkerLayout& layout) {
  std::map<std::pair<int, int>, const MarkerCorners*> by_square;
  for (const auto& [id, corners] : markers) by_square[{layout.square_of(id).x(), layout.square_of(id).y()}] = &corners;
  std::vector<RoughCorner> found;
  for (const auto& [square, upper] : by_square) {
    for (const int right : {0, 1}) {
      const auto lower = by_square.find({square.first + 2 * right - 1, square.second + 1});
      if (lower == by_square.end()) continue;
      const Eigen::Vector2d& from = (*upper)[3 - right];
      const Eigen::Vector2d& to = (*lower->second)[1 - right];
      const Eigen::Vector2d diagonal = from - (*upper)[1 - right];
      const bool in_line = ((to - from) - 0.5 * diagonal).norm() < 0.7 * diagonal.norm();
      if (!in_line) continue;
      found.push_back(
          {{Eigen::Vector2d(square.first + right, square.second + 1), (from + to) / 2.0}, (to - from).norm() / 2.0});
    }
  }
  return found;
}

/// Of the layout that the markers bear out best. So the size may also be given turned, or by its inner corners.
std::vector<RoughCorner> corners_of_best_layout(const Markers& markers, PatternSize size) {
  std::vector<RoughCorner> best;
  for (const int columns : {size.columns, size.rows, size.columns + 1, size.rows + 1}) {
    for (const int first_white : {1, 0}) {
      std::vector<RoughCorner> corners = corners_between(markers, {columns, first_white});
      if (corners.size() > best.size()) best = std::move(corners);
    }
  }
  return best;
}

}  // namespace

PatternPoints find_charuco(const estimation::Image& grey, PatternSize size) {
  using namespace cv::aruco;
  const cv::Mat picture = cv::Mat(grey.pixels, false).reshape(1, grey.height);
  // Each smaller dictionary is the beginning of one of these.
  for (const auto dictionary :
       {DICT_4X4_1000, DICT_5X5_1000, DICT_6X6_1000, DICT_7X7_1000, DICT_ARUCO_ORIGINAL, DICT_APRILTAG_36h11}) {
    PatternPoints points;
    for (const auto& [point, clear_px] : corners_of_best_layout(find_markers(picture, dictionary), size)) {
      const auto pixel = refine_corner(grey, point.pixel, std::clamp(clear_px, 3.0, 40.0));
      if (pixel) points.push_back({point.place, *pixel});
    }
    if (points.size() >= kLeastCharucoCorners) return points;
  }
  return {};
}

}  // namespace hil::calibration
