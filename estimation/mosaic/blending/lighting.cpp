#include "estimation/mosaic/blending/lighting.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <opencv2/imgproc.hpp>

#include "estimation/mosaic/registration/opencv_image.h"

namespace hil::estimation::mosaic {
namespace {

constexpr int kThumbnailSide = 64;

cv::Mat log_thumbnail(const cv::Mat& picture, int channels) {
  cv::Mat thumbnail;
  cv::resize(picture, thumbnail, {kThumbnailSide, kThumbnailSide}, 0.0, 0.0, cv::INTER_AREA);
  with_channels(thumbnail, channels).convertTo(thumbnail, CV_32F, 1.0, Lighting::kBlackLevel);
  cv::log(thumbnail, thumbnail);
  return thumbnail;
}

/// The quadratic surface that fits a thumbnail best.
cv::Mat quadratic_through(const cv::Mat& field) {
  cv::Mat terms(kThumbnailSide * kThumbnailSide, 6, CV_32F);
  for (int index = 0; index < terms.rows; ++index) {
    const auto [row, column] = std::div(index, kThumbnailSide);
    const float u = static_cast<float>(column) / kThumbnailSide - 0.5F;
    const float v = static_cast<float>(row) / kThumbnailSide - 0.5F;
    std::ranges::copy(std::array{1.0F, u, v, u * u, u * v, v * v}, terms.ptr<float>(index));
  }
  cv::Mat weights;
  cv::solve(terms, field.reshape(1, terms.rows), weights, cv::DECOMP_NORMAL | cv::DECOMP_CHOLESKY);
  return cv::Mat(terms * weights).reshape(1, kThumbnailSide);
}

/// The slow part of a thumbnail. The quadratic carries a slope out to the edges, where a blur would flatten it.
/// What stands out is clipped, so that a dark amphora gets no halo.
cv::Mat slow_part(const cv::Mat& field, double sigma_share) {
  cv::Mat clipped = field;
  cv::Mat slow;
  for (int round = 0; round < 3; ++round) {
    const cv::Mat quadratic = quadratic_through(clipped);
    slow = quadratic + blurred(clipped - quadratic, sigma_share * kThumbnailSide);
    const cv::Mat rest = field - slow;
    const double limit = 2.0 * quantile_of(cv::abs(rest), 0.5);
    clipped = cv::Mat(slow + cv::max(cv::Mat(cv::min(rest, limit)), -limit));
  }
  return slow;
}

}  // namespace

cv::Mat brightness_of(const cv::Mat& picture) {
  if (picture.channels() == 1) return picture;
  cv::Mat mean;
  cv::transform(picture, mean, cv::Matx13f::all(1.0F / 3.0F));
  return mean;
}

cv::Mat with_channels(const cv::Mat& picture, int channels) {
  if (picture.channels() == channels) return picture;
  cv::Mat converted;
  cv::cvtColor(picture, converted, channels == 1 ? cv::COLOR_BGR2GRAY : cv::COLOR_GRAY2BGR);
  return converted;
}

void Lighting::learn(const cv::Mat& picture) {
  constexpr double kLeastColour = 0.02;
  const cv::Mat thumbnail = log_thumbnail(picture, 3);
  // Video, and many a JPEG, stores grey in three channels.
  coloured_ = coloured_ || cv::norm(thumbnail, with_channels(brightness_of(thumbnail), 3), cv::NORM_INF) > kLeastColour;
  if (learnt_++ == 0) pattern_ = cv::Mat::zeros(thumbnail.size(), thumbnail.type());
  pattern_ += thumbnail;
}

void Lighting::settle() {
  // The fewer the pictures, the more of the floor is left in their mean, and the more it must be smoothed.
  const double sigma_share = std::max(0.2 / std::sqrt(learnt_), 0.03);
  std::vector<cv::Mat> planes;
  cv::split(with_channels(pattern_ / learnt_, channels()), planes);
  const double overall = cv::mean(brightness_of(with_channels(pattern_ / learnt_, channels())))[0];
  for (int channel = 0; channel < channels(); ++channel) {
    tint_[channel] = std::exp(cv::mean(planes[channel])[0] - overall);
    planes[channel] = slow_part(planes[channel], sigma_share);
  }
  cv::merge(planes, pattern_);
}

cv::Mat Lighting::light_on(const cv::Mat& picture) const {
  // The pattern shifts and widens with altitude and tilt, so each picture has a slow part of its own.
  constexpr double kOwnSigmaShare = 0.12;
  const cv::Mat own = slow_part(brightness_of(log_thumbnail(picture, channels()) - pattern_), kOwnSigmaShare);
  cv::Mat light;
  cv::exp(pattern_ + with_channels(own, channels()), light);
  return light;
}

}  // namespace hil::estimation::mosaic
