#include "devices/crossbow/protocol.h"

#include <algorithm>
#include <numeric>

#include "estimation/geometry/gravity.h"

namespace hil::devices::crossbow {
namespace {

constexpr std::uint8_t kHeader = 0xFF;

std::uint8_t sum_of(Bytes packet, unsigned modulus) {
  return static_cast<std::uint8_t>(std::accumulate(packet.begin() + 1, packet.end() - 1, 0U) % modulus);
}

}  // namespace

Variant read_variant(const Section& config) {
  constexpr double kRangesPerCount = 1.5 / 32768.0;
  return {.rate_rad_s = config.angle("rate_range_deg_s", 150.0, {1.0, 2000.0}) * kRangesPerCount,
          .acceleration_m_s2 = config.number("acceleration_range_g", 10.0, {1.0, 100.0}) *
                               estimation::kStandardGravity * kRangesPerCount,
          .checksum_modulus = static_cast<unsigned>(config.integer("checksum_modulus", 256, {255, 256}))};
}

std::array<std::uint8_t, kPacketBytes> encode(const Packet& packet, unsigned checksum_modulus) {
  std::array<std::uint8_t, kPacketBytes> bytes{kHeader};
  std::size_t at = 1;
  const auto put = [&](std::uint16_t word) {
    bytes[at++] = static_cast<std::uint8_t>(word >> 8U);
    bytes[at++] = static_cast<std::uint8_t>(word);
  };
  for (const std::int16_t channel : packet.channels) put(static_cast<std::uint16_t>(channel));
  put(packet.temperature);
  put(packet.timer);
  bytes.back() = sum_of(bytes, checksum_modulus);
  return bytes;
}

std::optional<Packet> decode(Bytes bytes, unsigned checksum_modulus) {
  if (bytes.size() != kPacketBytes || bytes[0] != kHeader || bytes.back() != sum_of(bytes, checksum_modulus)) {
    return std::nullopt;
  }
  const auto word = [&](std::size_t n) {
    return static_cast<std::uint16_t>(bytes[1 + 2 * n] << 8U | bytes[2 + 2 * n]);
  };
  Packet packet{.temperature = word(6), .timer = word(7)};
  for (std::size_t n = 0; n < packet.channels.size(); ++n) packet.channels[n] = static_cast<std::int16_t>(word(n));
  // The thermometer has twelve bits, which makes a false alignment 16 times less likely.
  if (packet.temperature >= 4096) return std::nullopt;
  return packet;
}

std::optional<Packet> Framer::next(Bytes& input) {
  for (;;) {
    const std::size_t needed = aligned_ ? kPacketBytes : buffer_.size();
    const std::size_t taken = std::min(input.size(), needed - std::min(needed, size_));
    std::ranges::copy(input.first(taken), buffer_.begin() + static_cast<std::ptrdiff_t>(size_));
    input = input.subspan(taken);
    size_ += taken;
    if (size_ < needed) return std::nullopt;

    const auto packet = decode(Bytes(buffer_).first(kPacketBytes), checksum_modulus_);
    if (packet && (aligned_ || decode(Bytes(buffer_).last(kPacketBytes), checksum_modulus_))) {
      aligned_ = true;
      drop(kPacketBytes);
      return packet;
    }
    if (aligned_) ++bad_frames_;
    aligned_ = false;
    ++skipped_bytes_;
    drop(1);
  }
}

void Framer::drop(std::size_t count) {
  std::shift_left(buffer_.begin(), buffer_.end(), static_cast<std::ptrdiff_t>(count));
  size_ -= count;
}

void Framer::clear() {
  size_ = 0;
  aligned_ = false;
}

}  // namespace hil::devices::crossbow
