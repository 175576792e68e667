#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace hil {

/// A "data:" address that holds a PNG or JPEG file.
std::string picture_url(std::span<const std::uint8_t> file);

}  // namespace hil
