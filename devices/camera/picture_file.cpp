#include "devices/camera/picture_file.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>

#include <fmt/core.h>

#include "devices/camera/capture_module.h"
#include "hil/base/error.h"

namespace hil::devices {
namespace {

constexpr std::uintmax_t kMaxPictureFileBytes = 512U << 20U;

bool named_as_picture(const std::filesystem::path& path) {
  static constexpr std::array kEndings{".png", ".jpg", ".jpeg", ".tif",  ".tiff", ".pgm",
                                       ".ppm", ".pnm", ".bmp",  ".webp", ".jp2"};
  const std::string ending = path.extension();
  // A name that starts with a dot is a file manager's.
  return !path.filename().string().starts_with('.') &&
         std::ranges::any_of(kEndings, [&](const char* known) { return strcasecmp(known, ending.c_str()) == 0; });
}

std::string picture_file_bytes(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw InputError({path}, fmt::format("cannot be read: {}", error.message()));
  if (size == 0) throw InputError({path}, "is empty");
  if (size > kMaxPictureFileBytes) throw InputError({path}, "is larger than 512 MB");
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size))) {
    throw InputError({path}, fmt::format("cannot be read: {}", std::strerror(errno)));
  }
  return bytes;
}

/// libjpeg fills what is missing with grey, and reports success.
bool is_cut_jpeg(std::string_view bytes) {
  if (!bytes.starts_with("\xFF\xD8")) return false;
  const std::size_t last_scan = bytes.rfind("\xFF\xDA");
  const std::size_t end = bytes.rfind("\xFF\xD9");
  // A camera may append data of its own, which can look like the start of a scan.
  return end == std::string_view::npos || (end < last_scan && end < bytes.size() / 2);
}

}  // namespace

std::vector<std::filesystem::path> picture_files(const std::filesystem::path& folder) {
  std::error_code error;
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    if (named_as_picture(entry.path()) && !entry.is_directory()) files.push_back(entry.path());
  }
  if (error) throw InputError({folder}, fmt::format("cannot be read as a folder: {}", error.message()));
  if (files.empty()) throw InputError({folder}, "holds no picture (PNG, JPEG, TIFF, PNM, BMP, WebP or JPEG 2000)");
  std::ranges::sort(files, [](const auto& a, const auto& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  return files;
}

estimation::Image read_picture(const std::filesystem::path& path, Shades shades) {
  return decode_picture(picture_file_bytes(path), path, shades);
}

estimation::Image decode_picture(const std::string& bytes, const std::filesystem::path& path, Shades shades) {
  if (is_cut_jpeg(bytes)) throw InputError({path}, "is cut short");
  static auto* const decode = camera::module_entry<decltype(hil_decode_picture)>("hil_decode_picture");
  estimation::Image image;
  decode(bytes, shades, image);
  if (image.pixels.empty()) throw InputError({path}, "is damaged, or is not a picture");
  if (std::max(image.width, image.height) > kMaxPictureSide) {
    throw InputError({path}, fmt::format("is more than {} pixels wide or high", kMaxPictureSide));
  }
  return image;
}

std::vector<std::uint8_t> encode_picture(const estimation::Image& image, PictureFormat format, int quality) {
  static auto* const encode = camera::module_entry<decltype(hil_encode_picture)>("hil_encode_picture");
  std::vector<std::uint8_t> file;
  encode(image, format, quality, file);
  return file;
}

}  // namespace hil::devices
