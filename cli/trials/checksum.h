#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <boost/crc.hpp>
#include <fmt/core.h>

namespace hil::cli {

/// Tells texts apart that differ by accident: the CRC-64 of ECMA-182, as xz has it.
class Checksum {
 public:
  Checksum& add(std::string_view text) {
    crc_.process_bytes(text.data(), text.size());
    crc_.process_byte(0);
    return *this;
  }
  [[nodiscard]] std::string text() const { return fmt::format("{:016x}", crc_.checksum()); }

 private:
  boost::crc_optimal<64, 0x42F0E1EBA9EA3693U, ~std::uint64_t{0}, ~std::uint64_t{0}, true, true> crc_;
};

}  // namespace hil::cli
