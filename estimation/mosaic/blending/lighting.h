#pragma once

#include <opencv2/core.hpp>

// Only sources of this folder use this.
namespace hil::estimation::mosaic {

/// The pattern that lamp, water and lens leave on every picture, learnt as the mean of many.
class Lighting {
 public:
  /// Added to every pixel, so that noise in the dark is not raised without bound.
  static constexpr double kBlackLevel = 4.0;

  /// Pictures have 8 bits, and one or three channels.
  void learn(const cv::Mat& picture);
  /// Call it once, after the last `learn`.
  void settle();

  /// 1 unless a picture had colour.
  [[nodiscard]] int channels() const { return coloured_ ? 3 : 1; }
  /// The mean colour of the pictures, as factors whose product is 1.
  [[nodiscard]] cv::Scalar tint() const { return tint_; }
  /// The light that fell on a picture, black level included, as a small picture of floats.
  [[nodiscard]] cv::Mat light_on(const cv::Mat& picture) const;

 private:
  cv::Mat pattern_;  ///< The logarithm of the light.
  int learnt_ = 0;
  bool coloured_ = false;
  cv::Scalar tint_ = cv::Scalar::all(1.0);
};

/// The mean of a float picture's channels.
cv::Mat brightness_of(const cv::Mat& picture);
/// A picture of one or three channels as one of `channels`.
cv::Mat with_channels(const cv::Mat& picture, int channels);

}  // namespace hil::estimation::mosaic
