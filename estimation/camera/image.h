#pragma once

#include <cstdint>
#include <vector>

namespace hil::estimation {

/// 8-bit pixels, row after row with no padding.
struct Image {
  int width = 0;
  int height = 0;
  int channels = 1;  ///< 1 for grey; 3 for blue, green and red.
  std::vector<std::uint8_t> pixels;
};

}  // namespace hil::estimation
