#include "estimation/mosaic/registration/keypoints.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>

#include "estimation/geometry/angles.h"
#include "estimation/mosaic/registration/opencv_image.h"

namespace hil::estimation::mosaic {
namespace {

constexpr int kLeastSidePx = 24;
/// Rays farther from the axis than 70 degrees meet the floor too flatly to be of use.
constexpr double kLeastRayDepth = 0.34;

std::optional<Eigen::Vector2d> on_unit_plane(const CameraModel& camera, const Eigen::Vector2d& pixel) {
  const std::optional<Eigen::Vector3d> ray = camera.unproject(pixel);
  if (!ray || ray->z() < kLeastRayDepth) return std::nullopt;
  return ray->head<2>() / ray->z();
}

cv::Mat shrunk_grey(const Image& image, int most_pixels) {
  cv::Mat grey = view_of(image);
  if (image.channels == 3) cv::cvtColor(view_of(image), grey, cv::COLOR_BGR2GRAY);
  grey.convertTo(grey, CV_32F);
  const double scale = std::sqrt(most_pixels / static_cast<double>(grey.total()));
  if (scale >= 1.0) return grey;
  const cv::Size size(std::max(1, cvRound(scale * image.width)), std::max(1, cvRound(scale * image.height)));
  cv::resize(grey, grey, size, 0.0, 0.0, cv::INTER_AREA);
  return grey;
}

/// The RMS of the detail around each pixel.
cv::Mat contrast_of(const cv::Mat& detail) {
  const cv::Mat power = blurred(detail.mul(detail), std::hypot(detail.cols, detail.rows) / 25.0);
  // The floor under the power keeps a flat patch from being raised to the level of real texture.
  cv::Mat contrast;
  cv::sqrt(power + (0.3 * quantile_of(power, 0.5) + 1e-5), contrast);
  return contrast;
}

/// The detail of a picture at one contrast everywhere, so that dark corners and bare sand get their share of the
/// keypoints. Empty where there is no more detail than rounding leaves.
cv::Mat evened_detail(const cv::Mat& grey, bool mute_specks) {
  constexpr double kDarkLevel = 8.0;
  constexpr double kLeastDetail = 0.35;
  constexpr double kLevelsPerSigma = 40.0;
  const double diagonal = std::hypot(grey.cols, grey.rows);

  const cv::Mat finest = cv::abs(grey - blurred(grey, 2.0));
  if (quantile_of(finest, 0.98) < 2.0 * kLeastDetail) return {};

  const cv::Mat light = blurred(grey, diagonal / 40.0);
  cv::Mat detail = (grey - light) / (light + kDarkLevel);
  cv::Mat contrast = contrast_of(detail);
  // Specks set the first contrast themselves, so it takes two rounds to bring them down to the floor's.
  for (int round = 0; mute_specks && round < 2; ++round) {
    const cv::Mat limit = 2.0 * contrast;
    detail = cv::max(cv::Mat(cv::min(detail, limit)), cv::Mat(-limit));
    contrast = contrast_of(detail);
  }
  cv::Mat evened;
  cv::Mat(detail / contrast).convertTo(evened, CV_8U, kLevelsPerSigma, 128.0);
  return evened;
}

}  // namespace

Keypoints Keypoints::strongest(int count) const {
  return {{points.begin(), points.begin() + std::min<std::ptrdiff_t>(count, std::ssize(points))}, field, pixel};
}

CameraModel nominal_camera(int width_px, int height_px) {
  const double focal_px = std::max(width_px, height_px);
  return CameraModel({.width_px = width_px,
                      .height_px = height_px,
                      .fx_px = focal_px,
                      .fy_px = focal_px,
                      .cx_px = 0.5 * (width_px - 1),
                      .cy_px = 0.5 * (height_px - 1)});
}

Eigen::AlignedBox2d field_of(const CameraModel& camera, int width_px, int height_px) {
  const Eigen::Vector2d middle(0.5 * (width_px - 1), 0.5 * (height_px - 1));
  Eigen::AlignedBox2d field(Eigen::Vector2d::Zero());
  for (const auto& [x, y] : {std::pair{1.0, 0.0}, {-1.0, 0.0}, {0.0, 1.0}, {0.0, -1.0}}) {
    // A wide lens's model may end before the picture does.
    for (int percent = 100; percent > 0; --percent) {
      const auto edge = on_unit_plane(camera, middle + 0.005 * percent * Eigen::Vector2d(x * width_px, y * height_px));
      if (!edge) continue;
      field.extend(*edge);
      break;
    }
  }
  return field;
}

Keypoints find_keypoints(const Image& image, const CameraModel& camera, const KeypointOptions& options) {
  if (options.working_pixels < kLeastSidePx * kLeastSidePx || options.max_keypoints < 1) {
    throw std::invalid_argument("working_pixels must be at least 576, and max_keypoints at least 1");
  }
  const cv::Mat grey = shrunk_grey(image, options.working_pixels);
  const Eigen::Array2d shrink(static_cast<double>(image.width) / grey.cols,
                              static_cast<double>(image.height) / grey.rows);
  Keypoints result{.field = field_of(camera, image.width, image.height),
                   .pixel = shrink.x() / camera.intrinsics().fx_px};
  if (std::min(grey.cols, grey.rows) < kLeastSidePx) return result;
  const cv::Mat evened = evened_detail(grey, options.mute_specks);
  if (evened.empty()) return result;

  std::vector<cv::KeyPoint> found;
  cv::Mat descriptors;
  cv::SIFT::create(options.max_keypoints, 3, 0.03, 10.0, 1.6, CV_8U)
      ->detectAndCompute(evened, cv::noArray(), found, descriptors);
  std::vector<int> order(found.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, [&](int index) { return found[index].response; });

  result.points.reserve(found.size());
  for (const int index : order) {
    // OpenCV's SIFT doubles the picture, and reports each point a quarter of a pixel too far right and down.
    const Eigen::Array2d shrunk(found[index].pt.x - 0.25, found[index].pt.y - 0.25);
    const auto at = on_unit_plane(camera, (shrunk + 0.5) * shrink - 0.5);
    if (!at) continue;
    Keypoint& point = result.points.emplace_back(static_cast<float>(at->x()), static_cast<float>(at->y()),
                                                 static_cast<float>(found[index].size * result.pixel),
                                                 static_cast<float>(radians(found[index].angle)));
    std::copy_n(descriptors.ptr(index), point.descriptor.size(), point.descriptor.begin());
  }
  return result;
}

}  // namespace hil::estimation::mosaic
