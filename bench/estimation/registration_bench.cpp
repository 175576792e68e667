#include <benchmark/benchmark.h>
#include <opencv2/calib3d.hpp>
#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>

#include "estimation/mosaic/registration/registration.h"
#include "tests/support/sea_floor.h"

namespace hil::estimation::mosaic {
namespace {

Image floor_picture(int width, int shot) {
  return test::SeaFloor{.width = width, .height = width * 3 / 4}.picture({0.3 * shot, 0.0, 1.0, 0.5 * shot}, shot);
}

/// One new picture: its keypoints, and its registration with `links` earlier ones.
void register_picture(benchmark::State& state, int width, KeypointOptions options, int links) {
  const Image image = floor_picture(width, 1);
  const CameraModel camera = nominal_camera(image.width, image.height);
  const Keypoints earlier = find_keypoints(floor_picture(width, 0), camera, options);
  for ([[maybe_unused]] auto iteration : state) {
    const Keypoints keypoints = find_keypoints(image, camera, options);
    for (int link = 0; link < links; ++link) {
      if (!register_pair(earlier, keypoints).accepted()) return state.SkipWithError("the pair was refused");
    }
  }
}

/// The usual recipe: CLAHE, SIFT, the ratio test and RANSAC.
void register_picture_opencv(benchmark::State& state, int width, KeypointOptions options, int links) {
  cv::setNumThreads(0);
  const auto describe = [&](const Image& image, std::vector<cv::KeyPoint>& points) {
    cv::Mat evened;
    cv::Mat descriptors;
    cv::createCLAHE(4.0)->apply(cv::Mat(image.pixels, false).reshape(1, image.height), evened);
    cv::SIFT::create(options.max_keypoints)->detectAndCompute(evened, cv::noArray(), points, descriptors);
    return descriptors;
  };
  const Image image = floor_picture(width, 1);
  std::vector<cv::KeyPoint> earlier_points;
  const cv::Mat earlier = describe(floor_picture(width, 0), earlier_points);
  for ([[maybe_unused]] auto iteration : state) {
    std::vector<cv::KeyPoint> points;
    const cv::Mat descriptors = describe(image, points);
    for (int link = 0; link < links; ++link) {
      std::vector<std::vector<cv::DMatch>> nearest;
      cv::BFMatcher().knnMatch(descriptors, earlier, nearest, 2);
      std::vector<cv::Point2f> from;
      std::vector<cv::Point2f> to;
      for (const std::vector<cv::DMatch>& two : nearest) {
        if (two[0].distance > 0.8F * two[1].distance) continue;
        from.push_back(earlier_points[two[0].trainIdx].pt);
        to.push_back(points[two[0].queryIdx].pt);
      }
      if (cv::estimateAffine2D(to, from).empty()) return state.SkipWithError("the pair was refused");
    }
  }
}

BENCHMARK_CAPTURE(register_picture, key, 640, KeypointOptions{}, 6)->Name("register_key_frame/hil");
BENCHMARK_CAPTURE(register_picture_opencv, key, 640, KeypointOptions{}, 6)->Name("register_key_frame/opencv");
BENCHMARK_CAPTURE(register_picture, fast, 160, KeypointOptions::fast(), 1)->Name("register_fast/hil");
BENCHMARK_CAPTURE(register_picture_opencv, fast, 160, KeypointOptions::fast(), 1)->Name("register_fast/opencv");

}  // namespace
}  // namespace hil::estimation::mosaic
