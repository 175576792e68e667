#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "estimation/camera/image.h"
#include "hil/base/interface.h"

namespace hil::cli {

/// The pictures of a survey, numbered from 0: the files of a folder, or the frames of a video.
class PictureRecording : public Interface {
 public:
  /// Nothing past the end. Throws an InputError for a picture that cannot be read. Going back in a video is slow.
  virtual std::optional<estimation::Image> read(int number) = 0;

  /// A file's name, or a frame's number.
  [[nodiscard]] virtual std::string name(int number) const = 0;
  /// The picture of this name. A file may be named with a folder, or without its ending.
  [[nodiscard]] virtual std::optional<int> find(const std::string& name) const = 0;
  /// For a video only what it claims, or 0.
  [[nodiscard]] virtual int size() const = 0;
  /// Only a video has one.
  [[nodiscard]] virtual std::optional<double> rate_hz() const = 0;
};

/// Throws an InputError that names the cause.
std::unique_ptr<PictureRecording> open_picture_recording(const std::filesystem::path& path);

}  // namespace hil::cli
