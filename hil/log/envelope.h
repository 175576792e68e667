#pragma once

#include <cstdint>

namespace hil {

/// Stands before each message on its way from the tick to the file. Channel 0 marks the end of a chunk.
struct Envelope {
  std::uint64_t log_time_ns = 0;
  std::uint32_t size = 0;
  std::uint16_t channel_id = 0;
};

}  // namespace hil
