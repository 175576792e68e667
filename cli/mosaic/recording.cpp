#include "cli/mosaic/recording.h"

#include <charconv>
#include <map>

#include "devices/camera/capture.h"
#include "devices/camera/picture_file.h"
#include "hil/base/error.h"

namespace hil::cli {
namespace {

class FolderRecording final : public PictureRecording {
 public:
  explicit FolderRecording(const std::filesystem::path& folder) : files_(devices::picture_files(folder)) {
    for (int number = 0; number < std::ssize(files_); ++number) numbers_.emplace(files_[number].filename(), number);
    for (int number = 0; number < std::ssize(files_); ++number) numbers_.emplace(files_[number].stem(), number);
  }

  std::optional<estimation::Image> read(int number) override {
    if (number >= size()) return std::nullopt;
    return devices::read_picture(files_[number], devices::Shades::as_stored);
  }

  [[nodiscard]] std::string name(int number) const override { return files_.at(number).filename(); }

  [[nodiscard]] std::optional<int> find(const std::string& name) const override {
    auto found = numbers_.find(name);
    if (found == numbers_.end()) found = numbers_.find(name.substr(name.find_last_of("/\\") + 1));
    return found == numbers_.end() ? std::nullopt : std::optional(found->second);
  }

  [[nodiscard]] int size() const override { return static_cast<int>(files_.size()); }
  [[nodiscard]] std::optional<double> rate_hz() const override { return std::nullopt; }

 private:
  std::vector<std::filesystem::path> files_;
  std::map<std::string, int> numbers_;
};

class VideoRecording final : public PictureRecording {
 public:
  explicit VideoRecording(std::filesystem::path path) : path_(std::move(path)) { rewind(); }

  /// Decodes every frame on the way, since seeking by number is not exact in many formats.
  std::optional<estimation::Image> read(int number) override {
    if (number < next_) rewind();
    std::optional<devices::camera::Capture::Shot> shot;
    for (; next_ <= number; ++next_) {
      shot = capture_->read();
      if (!shot) return std::nullopt;
    }
    const devices::Picture& grey = shot->picture;
    const int channels = shot->colours == nullptr ? 1 : 3;
    const std::uint8_t* pixels = shot->colours == nullptr ? grey.pixels : shot->colours;
    return estimation::Image{grey.width, grey.height, channels, {pixels, pixels + channels * grey.bytes().size()}};
  }

  [[nodiscard]] std::string name(int number) const override { return std::to_string(number); }

  [[nodiscard]] std::optional<int> find(const std::string& name) const override {
    int number = 0;
    const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), number);
    if (error != std::errc() || end != name.data() + name.size() || number < 0) return std::nullopt;
    return number;
  }

  [[nodiscard]] int size() const override { return capture_->extent().pictures; }
  [[nodiscard]] std::optional<double> rate_hz() const override { return capture_->extent().rate_hz; }

 private:
  void rewind() {
    try {
      // As an absolute path, FFmpeg cannot take the name for an address.
      capture_ = devices::camera::open_capture(
          {.kind = devices::camera::CaptureRequest::Kind::video, .address = std::filesystem::absolute(path_)});
    } catch (const std::runtime_error& error) {
      throw InputError({path_}, error.what());
    }
    next_ = 0;
  }

  std::filesystem::path path_;
  std::unique_ptr<devices::camera::Capture> capture_;
  int next_ = 0;
};

}  // namespace

std::unique_ptr<PictureRecording> open_picture_recording(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) return std::make_unique<FolderRecording>(path);
  if (std::filesystem::is_regular_file(path, error)) return std::make_unique<VideoRecording>(path);
  throw InputError({path}, error ? "cannot be read: " + error.message() : "is neither a folder nor a video file");
}

}  // namespace hil::cli
