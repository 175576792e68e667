#pragma once

#include <opencv2/core.hpp>

// Only sources of this folder use this.
namespace hil::estimation::mosaic {

/// Gives each cell of a mosaic to one picture. A picture gets the cells that it sees much better than their owner.
/// Those that both see about as well are flooded from either side, the most different first, so that the seam ends up
/// where the two agree: around an amphora, not through it (after Soille's morphological compositing).
class Seams {
 public:
  explicit Seams(cv::Size cells);

  /// `brightness` and `quality` are floats that cover `box`. Quality is 0 outside the picture, and about 1 at best.
  void offer(int picture, cv::Rect box, const cv::Mat& brightness, const cv::Mat& quality);

  /// 255 in the picture's cells of `box`, and 0 in the others.
  [[nodiscard]] cv::Mat cells_of(int picture, cv::Rect box) const { return owners_(box) == picture; }
  /// Of each cell as its owner shows it; 0 where there is none.
  [[nodiscard]] const cv::Mat& brightness() const { return brightness_; }

 private:
  cv::Mat owners_;
  cv::Mat quality_;
  cv::Mat brightness_;
};

}  // namespace hil::estimation::mosaic
