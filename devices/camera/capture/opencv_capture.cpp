#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <stdexcept>

#include <opencv2/core/utils/logger.hpp>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/videoio.hpp>

#include "devices/camera/capture.h"

namespace hil::devices::camera {
namespace {

using Kind = CaptureRequest::Kind;

Picture view_of(const cv::Mat& grey) {
  if (std::max(grey.cols, grey.rows) > kMaxPictureSide) {
    throw std::runtime_error("a picture is more than " + std::to_string(kMaxPictureSide) + " pixels wide or high");
  }
  return {grey.cols, grey.rows, grey.data};
}

bool is_image_file(const std::filesystem::directory_entry& entry) {
  // By the first bytes, not by the name. A name that starts with a dot is a file manager's.
  return entry.is_regular_file() && !entry.path().filename().string().starts_with('.') &&
         cv::haveImageReader(entry.path().string());
}

class FolderCapture final : public Capture {
 public:
  explicit FolderCapture(const CaptureRequest& request) : rate_hz_(request.rate_hz) {
    for (const auto& entry : std::filesystem::directory_iterator(request.address)) {
      if (is_image_file(entry)) files_.push_back(entry.path().string());
    }
    if (files_.empty()) throw std::runtime_error("the folder holds no image");
    // "frame2" comes before "frame10".
    std::ranges::sort(files_,
                      [](const std::string& a, const std::string& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  }

  std::optional<Shot> read() override {
    if (next_ == files_.size()) return std::nullopt;
    // A calibration is for the pixels as the sensor has them.
    grey_ = cv::imread(files_[next_], cv::IMREAD_GRAYSCALE | cv::IMREAD_IGNORE_ORIENTATION);
    if (grey_.empty()) throw std::runtime_error(files_[next_] + " is damaged");
    return Shot{view_of(grey_), static_cast<double>(next_++) / rate_hz_};
  }

 private:
  double rate_hz_;
  std::vector<std::string> files_;
  std::size_t next_ = 0;
  cv::Mat grey_;
};

class VideoCapture final : public Capture {
 public:
  explicit VideoCapture(const CaptureRequest& request) : kind_(request.kind), rate_hz_(request.rate_hz) {
    if (kind_ == Kind::device) {
      open_device(request);
    } else if (kind_ == Kind::stream) {
      constexpr int kPatienceMs = 3000;
      const std::vector<int> limits{cv::CAP_PROP_OPEN_TIMEOUT_MSEC, kPatienceMs, cv::CAP_PROP_READ_TIMEOUT_MSEC,
                                    kPatienceMs};
      if (!video_.open(request.address, cv::CAP_FFMPEG, limits)) {
        throw std::runtime_error("no video comes from there; check the address, and that the camera is on");
      }
    } else {
      if (!video_.open(request.address, cv::CAP_FFMPEG)) throw std::runtime_error("not a video that FFmpeg reads");
      if (const double own_hz = video_.get(cv::CAP_PROP_FPS); own_hz >= 0.1 && own_hz <= 1000.0) rate_hz_ = own_hz;
    }
  }

  std::optional<Shot> read() override {
    if (!video_.read(frame_)) {
      if (kind_ == Kind::video) return std::nullopt;
      throw std::runtime_error("the camera has stopped sending pictures");
    }
    if (frame_.channels() == 1) {
      frame_.convertTo(grey_, CV_8U, frame_.depth() == CV_16U ? 1.0 / 256.0 : 1.0);
    } else {
      cv::cvtColor(frame_, grey_, cv::COLOR_BGR2GRAY);
    }
    return Shot{view_of(grey_), stamp_s(), frame_.type() == CV_8UC3 && frame_.isContinuous() ? frame_.data : nullptr};
  }

  [[nodiscard]] Extent extent() const override {
    const double frames = video_.get(cv::CAP_PROP_FRAME_COUNT);
    return {frames > 0.0 && frames < 1e9 ? static_cast<int>(frames) : 0, rate_hz_};
  }

 private:
  void open_device(const CaptureRequest& request) {
    if (!video_.open(request.address, cv::CAP_V4L2)) {
      throw std::runtime_error("not a V4L2 camera, or another program has it; 'v4l2-ctl --list-devices' lists cameras");
    }
    // A size that the device does not have shows in its pictures, and the driver names it.
    video_.set(cv::CAP_PROP_FRAME_WIDTH, request.width);
    video_.set(cv::CAP_PROP_FRAME_HEIGHT, request.height);
    video_.set(cv::CAP_PROP_FPS, request.rate_hz);

    const auto [exposure_s, gain] = request.settings;
    if (exposure_s >= 0.0) {
      constexpr double kManualExposure = 1.0;
      constexpr double kExposureUnitS = 1e-4;
      video_.set(cv::CAP_PROP_AUTO_EXPOSURE, kManualExposure);
      if (!video_.set(cv::CAP_PROP_EXPOSURE, std::max(1.0, std::round(exposure_s / kExposureUnitS)))) {
        throw std::runtime_error("the camera refuses 'exposure_s'; 'v4l2-ctl --list-ctrls' shows what it takes");
      }
    }
    if (gain >= 0.0 && !video_.set(cv::CAP_PROP_GAIN, gain)) {
      throw std::runtime_error("the camera refuses 'gain'; 'v4l2-ctl --list-ctrls' shows what it takes");
    }
  }

  std::optional<double> stamp_s() {
    if (kind_ == Kind::video) return static_cast<double>(frames_read_++) / rate_hz_;
    const double stamp_ms = kind_ == Kind::device ? video_.get(cv::CAP_PROP_POS_MSEC) : 0.0;
    return stamp_ms > 0.0 ? std::optional(1e-3 * stamp_ms) : std::nullopt;
  }

  Kind kind_;
  double rate_hz_;
  std::size_t frames_read_ = 0;
  cv::VideoCapture video_;
  cv::Mat frame_;
  cv::Mat grey_;
};

}  // namespace

void hil_open_capture(const CaptureRequest& request, std::unique_ptr<Capture>& capture) {
  // The caller reports each failure once, in its own words.
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
  setenv("OPENCV_FFMPEG_LOGLEVEL", "-8", 0);
  if (request.kind == Kind::folder) {
    capture = std::make_unique<FolderCapture>(request);
  } else {
    capture = std::make_unique<VideoCapture>(request);
  }
}

}  // namespace hil::devices::camera
