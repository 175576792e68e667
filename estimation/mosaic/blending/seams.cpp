#include "estimation/mosaic/blending/seams.h"

#include <queue>
#include <tuple>

#include "estimation/mosaic/registration/opencv_image.h"

namespace hil::estimation::mosaic {
namespace {

/// Decides each `open` cell of `taken` as a decided neighbour was, in the order of falling `difference`.
void flood(cv::Mat1b& taken, cv::Mat1b open, const cv::Mat1f& difference) {
  const cv::Rect inside({}, taken.size());
  std::priority_queue<std::tuple<float, int, int, std::uint8_t>> front;
  const auto spread_from = [&](cv::Point cell) {
    for (const cv::Point step : {cv::Point(1, 0), cv::Point(-1, 0), cv::Point(0, 1), cv::Point(0, -1)}) {
      const cv::Point next = cell + step;
      if (inside.contains(next) && open(next) != 0) front.emplace(difference(next), next.x, next.y, taken(cell));
    }
  };
  for (int y = 0; y < taken.rows; ++y) {
    for (int x = 0; x < taken.cols; ++x) {
      if (open(y, x) == 0) spread_from({x, y});
    }
  }
  while (!front.empty()) {
    const auto [priority, x, y, side] = front.top();
    front.pop();
    if (open(y, x) == 0) continue;
    open(y, x) = 0;
    taken(y, x) = side;
    spread_from({x, y});
  }
}

}  // namespace

Seams::Seams(cv::Size cells)
    : owners_(cells, CV_32S, cv::Scalar(-1)),
      quality_(cv::Mat::zeros(cells, CV_32F)),
      brightness_(cv::Mat::zeros(cells, CV_32F)) {}

void Seams::offer(int picture, cv::Rect box, const cv::Mat& brightness, const cv::Mat& quality) {
  // Within this factor, two pictures see a cell about as well.
  constexpr double kAsWell = 1.6;
  const cv::Mat held = quality_(box);
  cv::Mat1b taken(quality > kAsWell * held);
  const cv::Mat1b open((held < kAsWell * quality) & ~taken);
  cv::Mat difference = cv::abs(brightness - brightness_(box));
  difference.setTo(0.0, (held == 0.0) | (quality == 0.0));
  flood(taken, open, blurred(difference, 1.0));
  owners_(box).setTo(picture, taken);
  quality.copyTo(quality_(box), taken);
  brightness.copyTo(brightness_(box), taken);
}

}  // namespace hil::estimation::mosaic
