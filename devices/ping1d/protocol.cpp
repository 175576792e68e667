#include "devices/ping1d/protocol.h"

#include <algorithm>
#include <numeric>

namespace hil::devices::ping1d {
namespace {

constexpr std::size_t kLengthAt = 2;
constexpr std::size_t kIdAt = 4;
constexpr std::size_t kPayloadAt = 8;

std::size_t sum_of_first(const Frame& frame, std::size_t count) {
  return std::accumulate(frame.data(), frame.data() + count, std::size_t{0}) & 0xFFFFU;
}

}  // namespace

Frame encode(const Message& message) {
  Frame frame{'B', 'R'};
  const auto put_word = [&](std::size_t word) {
    frame.push_back(static_cast<std::uint8_t>(word));
    frame.push_back(static_cast<std::uint8_t>(word >> 8U));
  };
  put_word(message.payload.size());
  put_word(static_cast<std::size_t>(message.id));
  put_word(0);  // Source and destination.
  for (const std::uint8_t byte : message.payload) frame.push_back(byte);
  put_word(sum_of_first(frame, frame.size()));
  return frame;
}

Message to_message(const Distance& distance) {
  return message_of(Id::distance, distance.distance_mm, distance.confidence_percent, distance.pulse_us,
                    distance.ping_number, distance.scan_start_mm, distance.scan_length_mm, distance.gain);
}

std::optional<Distance> to_distance(const Message& message) {
  if (message.id != Id::distance || message.payload.size() != Distance::kBytes) return std::nullopt;
  const Distance distance{message.field<std::uint32_t>(0),  message.field<std::uint16_t>(4),
                          message.field<std::uint16_t>(6),  message.field<std::uint32_t>(8),
                          message.field<std::uint32_t>(12), message.field<std::uint32_t>(16),
                          message.field<std::uint32_t>(20)};
  return distance.confidence_percent <= 100 ? std::optional(distance) : std::nullopt;
}

std::optional<Message> Framer::next(Bytes& input) {
  for (Front found = front(); found != Front::whole; found = front()) {
    if (found == Front::incomplete) {
      if (input.empty()) return std::nullopt;
      held_.push_back(input.front());
      input = input.subspan(1);
      continue;
    }
    // A frame that was cut short has the next one inside it, so no more than the first byte can be written off.
    if (found == Front::damaged) ++bad_frames_;
    ++skipped_bytes_;
    held_.erase(held_.begin());
  }
  const std::size_t length = word_at(kLengthAt);
  Message message{.id = static_cast<Id>(word_at(kIdAt))};
  for (const std::uint8_t byte : Bytes(held_.data() + kPayloadAt, length)) message.payload.push_back(byte);
  held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(kFramingBytes + length));
  return message;
}

Framer::Front Framer::front() const {
  if (!held_.empty() && held_[0] != 'B') return Front::garbage;
  if (held_.size() > 1 && held_[1] != 'R') return Front::garbage;
  if (held_.size() < kIdAt) return Front::incomplete;
  const std::size_t length = word_at(kLengthAt);
  if (length > std::min(max_payload_bytes_, kMaxPayloadBytes)) return Front::damaged;
  if (held_.size() < kFramingBytes + length) return Front::incomplete;
  return word_at(kPayloadAt + length) == sum_of_first(held_, kPayloadAt + length) ? Front::whole : Front::damaged;
}

std::size_t Framer::word_at(std::size_t offset) const { return held_[offset] | std::size_t{held_[offset + 1]} << 8U; }

}  // namespace hil::devices::ping1d
