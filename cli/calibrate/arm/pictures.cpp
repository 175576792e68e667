#include "cli/calibrate/arm/pictures.h"

#include <fmt/core.h>

#include "devices/camera/capture.h"
#include "devices/camera/picture_file.h"
#include "hil/base/error.h"
#include "hil/base/progress.h"

namespace hil::cli {
namespace {

constexpr std::size_t kMostVideoFrames = 80;

/// A video's length is not known until its end, so every other frame is dropped whenever there are too many.
std::vector<NamedPicture> spread_frames(const std::string& path) {
  using devices::camera::CaptureRequest;
  const auto capture =
      devices::camera::open_capture({.kind = CaptureRequest::Kind::video, .address = std::filesystem::absolute(path)});
  Progress progress("Reading the video", 0);
  std::vector<NamedPicture> frames;
  std::size_t stride = 1;
  for (std::size_t number = 0; const auto shot = capture->read(); ++number) {
    progress.advance();
    if (number % stride != 0) continue;
    if (frames.size() == kMostVideoFrames) {
      for (std::size_t i = 1; i < kMostVideoFrames / 2; ++i) frames[i] = std::move(frames[2 * i]);
      frames.resize(kMostVideoFrames / 2);
      stride *= 2;
    }
    const auto& [width, height, pixels] = shot->picture;
    estimation::Image image{width, height, 1, {pixels, pixels + static_cast<std::ptrdiff_t>(width) * height}};
    frames.push_back({fmt::format("frame {}", number + 1), [kept = std::move(image)] { return kept; }});
  }
  return frames;
}

}  // namespace

std::vector<NamedPicture> list_pictures(const std::vector<std::string>& paths) {
  std::vector<NamedPicture> pictures;
  for (const std::string& path : paths) {
    std::error_code error;
    if (!std::filesystem::exists(path, error)) throw InputError({path}, "there is no such folder or file");
    const bool is_folder = std::filesystem::is_directory(path, error);
    if (!is_folder && paths.size() == 1) return spread_frames(path);
    for (const auto& file : is_folder ? devices::picture_files(path) : std::vector<std::filesystem::path>{path}) {
      pictures.push_back({paths.size() == 1 ? file.filename() : file, [file] { return devices::read_picture(file); }});
    }
  }
  return pictures;
}

}  // namespace hil::cli
