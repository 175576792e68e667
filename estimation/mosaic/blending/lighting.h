#pragma once

#include <opencv2/core.hpp>

// Only sources of this folder use this.
namespace hil::estimation::mosaic {

/// The pattern that lamp, water and lens leave on every picture, learnt as the mean of many.
class Lighting {
 public:
  /// Pictures have 8 bits, and one or three channels.
  void learn(const cv::Mat& picture);
  /// Call it once, after the last `learn`.
  void settle();

  /// 1 unless a picture had colour.
  [[nodiscard]] int channels() const { return coloured_ ? 3 : 1; }
  /// The mean colour of the pictures, of about unit brightness.
  [[nodiscard]] cv::Scalar tint() const { return tint_; }
  /// The picture at `size`, over the light that fell on it: floats about 1.
  [[nodiscard]] cv::Mat reflectance(const cv::Mat& picture, cv::Size size) const;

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
