#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "hil/base/bounded_vector.h"
#include "hil/base/bytes.h"

/// Blue Robotics' Ping protocol, as far as an echosounder speaks it. Every field is little-endian.
namespace hil::devices::ping1d {

constexpr int kBaud = 115200;
constexpr std::size_t kFramingBytes = 10;
/// A profile, the longest message, has 226.
constexpr std::size_t kMaxPayloadBytes = 512;
constexpr std::uint8_t kEchosounder = 1;  ///< As a device's type.

enum class Id : std::uint16_t {
  ack = 1,
  nack = 2,
  device_information = 4,
  protocol_version = 5,
  general_request = 6,
  set_device_id = 1000,
  set_range = 1001,
  set_speed_of_sound = 1002,
  set_mode_auto = 1003,
  set_ping_interval = 1004,
  set_gain = 1005,
  set_ping_enable = 1006,
  firmware_version = 1200,
  device_id = 1201,
  voltage_5 = 1202,
  speed_of_sound = 1203,
  range = 1204,
  mode_auto = 1205,
  ping_interval = 1206,
  gain = 1207,
  transmit_duration = 1208,
  general_info = 1210,
  distance_simple = 1211,
  distance = 1212,
  processor_temperature = 1213,
  board_temperature = 1214,
  ping_enable = 1215,
  profile = 1300,
  continuous_start = 1400,
  continuous_stop = 1401,
};

struct Message {
  Id id{};
  BoundedVector<std::uint8_t, kMaxPayloadBytes> payload;

  /// Adds a field as wide as `value`'s type.
  template <class Field>
  Message& put(Field value) {
    for (std::size_t byte = 0; byte < sizeof(Field); ++byte) {
      payload.push_back(static_cast<std::uint8_t>(static_cast<std::uint32_t>(value) >> (8 * byte)));
    }
    return *this;
  }

  /// Bytes past the payload's end read as 0.
  template <class Field>
  [[nodiscard]] Field field(std::size_t offset) const {
    std::uint32_t value = 0;
    for (std::size_t byte = 0; byte < sizeof(Field) && offset + byte < payload.size(); ++byte) {
      value |= std::uint32_t{payload[offset + byte]} << (8 * byte);
    }
    return static_cast<Field>(value);
  }

  bool operator==(const Message&) const = default;
};

template <class... Fields>
Message message_of(Id id, Fields... fields) {
  Message message{.id = id};
  (message.put(fields), ...);
  return message;
}

using Frame = BoundedVector<std::uint8_t, kFramingBytes + kMaxPayloadBytes>;
Frame encode(const Message& message);

struct Distance {
  static constexpr std::size_t kBytes = 24;

  std::uint32_t distance_mm = 0;
  std::uint16_t confidence_percent = 0;
  std::uint16_t pulse_us = 0;
  std::uint32_t ping_number = 0;  ///< Since the device was switched on.
  std::uint32_t scan_start_mm = 0;
  std::uint32_t scan_length_mm = 0;
  std::uint32_t gain = 0;

  bool operator==(const Distance&) const = default;
};

Message to_message(const Distance& distance);
/// Nothing for another message, or one that makes no sense.
std::optional<Distance> to_distance(const Message& message);

/// Finds the messages in a stream that comes in any split, and finds its place again after damage.
class Framer {
 public:
  /// A damaged length is waited for, so `max_payload_bytes` should be no more than the other end will send.
  explicit Framer(std::size_t max_payload_bytes = kMaxPayloadBytes) : max_payload_bytes_(max_payload_bytes) {}

  /// Takes from the front of `input` as far as the next message.
  std::optional<Message> next(Bytes& input);
  void clear() { held_.clear(); }

  [[nodiscard]] std::uint64_t bad_frames() const { return bad_frames_; }
  [[nodiscard]] std::uint64_t skipped_bytes() const { return skipped_bytes_; }

 private:
  enum class Front { incomplete, garbage, damaged, whole };

  [[nodiscard]] Front front() const;
  [[nodiscard]] std::size_t word_at(std::size_t offset) const;

  std::size_t max_payload_bytes_;
  Frame held_;
  std::uint64_t bad_frames_ = 0;
  std::uint64_t skipped_bytes_ = 0;
};

}  // namespace hil::devices::ping1d
