#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "devices/camera/picture.h"
#include "estimation/camera/image.h"

namespace hil::devices {

enum class Shades { grey, as_stored };
enum class PictureFormat { png, jpeg };

/// The files in a folder that are pictures by their name, damaged or not. "frame2" comes before "frame10".
/// Throws an InputError where the folder cannot be read or holds none.
std::vector<std::filesystem::path> picture_files(const std::filesystem::path& folder);

/// Reads PNG, JPEG, TIFF, PNM, BMP and more, with the pixels as the sensor had them: an EXIF turn is not applied.
/// Deeper pixels are scaled to 8 bits by the bits that they use. Throws an InputError that names file and cause.
estimation::Image read_picture(const std::filesystem::path& path, Shades shades = Shades::grey);
/// The same from bytes that came out of the file `path`.
estimation::Image decode_picture(const std::string& bytes, const std::filesystem::path& path,
                                 Shades shades = Shades::grey);

/// The bytes of a file. `quality`, from 1 to 100, is for JPEG.
std::vector<std::uint8_t> encode_picture(const estimation::Image& image, PictureFormat format, int quality = 85);

/// Of a grey image.
inline Picture as_picture(const estimation::Image& image) { return {image.width, image.height, image.pixels.data()}; }

// The capture module's entries. An image without pixels stands for a file that cannot be decoded.
extern "C" void hil_decode_picture(const std::string& file, Shades shades, estimation::Image& image);
extern "C" void hil_encode_picture(const estimation::Image& image, PictureFormat format, int quality,
                                   std::vector<std::uint8_t>& file);

}  // namespace hil::devices
