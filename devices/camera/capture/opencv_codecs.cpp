#include <algorithm>
#include <bit>

#include <opencv2/core/utils/logger.hpp>
#include <opencv2/imgcodecs.hpp>

#include "devices/camera/picture_file.h"

namespace hil::devices {
namespace {

/// A 10- or 12-bit sensor fills only the low bits of a 16-bit file. Floating-point pixels run from 0 to 1.
cv::Mat in_eight_bits(const cv::Mat& stored) {
  if (stored.depth() == CV_8U) return stored;
  double brightest = 0.0;
  cv::minMaxIdx(stored.reshape(1), nullptr, &brightest);
  const auto whole = static_cast<unsigned>(std::clamp(brightest, 255.0, 65535.0));
  const double full = stored.depth() == CV_16U ? std::bit_ceil(whole + 1) - 1.0 : std::max(brightest, 1.0);
  cv::Mat scaled;
  stored.convertTo(scaled, CV_8U, 255.0 / full);
  return scaled;
}

}  // namespace

void hil_decode_picture(const std::string& file, Shades shades, estimation::Image& image) {
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
  const int colours = shades == Shades::grey ? cv::IMREAD_GRAYSCALE : cv::IMREAD_ANYCOLOR;
  try {
    const cv::_InputArray bytes(reinterpret_cast<const std::uint8_t*>(file.data()), static_cast<int>(file.size()));
    const cv::Mat stored = cv::imdecode(bytes, colours | cv::IMREAD_ANYDEPTH | cv::IMREAD_IGNORE_ORIENTATION);
    if (stored.empty()) return;
    const cv::Mat pixels = in_eight_bits(stored);
    image = {pixels.cols, pixels.rows, pixels.channels(), {pixels.datastart, pixels.dataend}};
  } catch (const cv::Exception&) {
    image = {};
  }
}

void hil_encode_picture(const estimation::Image& image, PictureFormat format, int quality,
                        std::vector<std::uint8_t>& file) {
  const cv::Mat pixels = cv::Mat(image.pixels, false).reshape(image.channels, image.height);
  if (format == PictureFormat::png) {
    cv::imencode(".png", pixels, file);
  } else {
    cv::imencode(".jpg", pixels, file, {cv::IMWRITE_JPEG_QUALITY, quality});
  }
}

}  // namespace hil::devices
