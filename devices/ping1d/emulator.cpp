#include "devices/ping1d/emulator.h"

#include <algorithm>

#include "devices/common/serial_port.h"
#include "devices/ping1d/echo.h"
#include "devices/ping1d/protocol.h"

namespace hil::devices::ping1d {
namespace {

constexpr Duration kShortestInterval = 30ms;
constexpr Duration kProcessingTime = 9ms;  // From the echo until its message starts.
constexpr std::size_t kLongestCommandBytes = 8;
constexpr std::uint16_t kProfilePoints = 200;
constexpr std::uint16_t kPulseUs = 50;
constexpr std::uint16_t kSupplyMv = 5020;
constexpr std::uint16_t kFirmwareMajor = 3;
constexpr std::uint16_t kFirmwareMinor = 29;

/// As at power-on.
struct SounderSettings {
  std::uint8_t device_id = 1;
  std::uint32_t scan_start_mm = 0;
  std::uint32_t scan_length_mm = 5000;
  std::uint32_t sound_mm_s = 1'500'000;
  std::uint8_t automatic = 1;
  std::uint16_t interval_ms = 100;
  std::uint8_t gain = 2;
  std::uint8_t pinging = 1;
  std::optional<Id> streamed;
};

template <class Value>
bool take_if(bool allowed, Value value, Value& setting) {
  if (allowed) setting = value;
  return allowed;
}

/// False for a value that is refused, or a message that is no command.
bool obey(const Message& command, SounderSettings& settings) {
  const std::size_t size = command.payload.size();
  const auto byte = command.field<std::uint8_t>(0);
  const auto word = command.field<std::uint16_t>(0);
  const auto first = command.field<std::uint32_t>(0);
  const auto second = command.field<std::uint32_t>(4);
  const bool manual = settings.automatic == 0;
  const auto id = static_cast<Id>(word);
  switch (command.id) {
    case Id::set_device_id:
      return take_if(size == 1 && byte < 255, byte, settings.device_id);
    case Id::set_range:
      return take_if(size == 8 && manual && second >= 1000, second, settings.scan_length_mm) &&
             take_if(true, first, settings.scan_start_mm);
    case Id::set_speed_of_sound:
      return take_if(size == 4 && first > 0 && first <= 10'000'000, first, settings.sound_mm_s);
    case Id::set_mode_auto:
      return take_if(size == 1 && byte <= 1, byte, settings.automatic);
    case Id::set_ping_interval:
      return take_if(size == 2, word, settings.interval_ms);
    case Id::set_gain:
      return take_if(size == 1 && manual && byte <= 6, byte, settings.gain);
    case Id::set_ping_enable:
      return take_if(size == 1 && byte <= 1, byte, settings.pinging);
    case Id::continuous_start:
      return take_if(size == 2 && (id == Id::distance_simple || id == Id::distance || id == Id::profile),
                     std::optional(id), settings.streamed);
    case Id::continuous_stop:
      if (settings.streamed == id) settings.streamed.reset();
      return size == 2;
    default:
      return false;
  }
}

Message profile_of(const Distance& distance) {
  Message message = to_message(distance);
  message.id = Id::profile;
  message.put(kProfilePoints);
  const double into_scan_mm = 1.0 * distance.distance_mm - distance.scan_start_mm;
  const double peak = kProfilePoints * into_scan_mm / std::max(distance.scan_length_mm, 1U);
  for (int point = 0; point < kProfilePoints; ++point) {
    const double offset = (point - peak) / 2.0;
    message.put(static_cast<std::uint8_t>(2.55 * distance.confidence_percent * std::exp(-0.5 * offset * offset)));
  }
  return message;
}

class SounderEmulator final : public Emulator {
 public:
  explicit SounderEmulator(const EmulatorSetup& setup)
      : echoes_(setup),
        faults_(setup.faults),
        acknowledges_(setup.config.flag("acknowledges", true)),
        next_ping_(from_seconds(Random(setup.seed, setup.role + " start").uniform(0.0, 0.1))) {}

  [[nodiscard]] LineModel line(std::size_t /*port*/) const override {
    return {.bytes_per_s = bytes_per_s(kBaud), .required_baud = kBaud};
  }

  [[nodiscard]] bool can_show(FaultKind kind) const override {
    using enum FaultKind;
    return kind == frozen || kind == bias || kind == outliers || kind == occlusion;
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time now, EmulatorOutput& output) override {
    while (const std::optional<Message> message = framer_.next(bytes)) {
      if (const std::optional<Message> answer = answer_to(*message)) send(*answer, now, output);
    }
  }

  void advance(Time now, EmulatorOutput& output) override {
    while (next_ping_ <= now) {
      const Time time = next_ping_;
      next_ping_ += std::max<Duration>(1ms * settings_.interval_ms, kShortestInterval);
      if (settings_.pinging == 0) continue;
      if (!faults_.active(FaultKind::frozen, time)) ping(time);
      if (settings_.streamed) send(*reading(*settings_.streamed), time + one_way_ + kProcessingTime, output);
    }
  }

  /// It is powered through its cable, and keeps no setting.
  void replugged(Time now) override {
    settings_ = {};
    last_ = {};
    framer_.clear();
    next_ping_ = now + 100ms;
  }

 private:
  static void send(const Message& message, Time time, EmulatorOutput& output) {
    const Frame frame = encode(message);
    output.send(0, {frame.data(), frame.size()}, time);
  }

  /// `time` is when the sound meets the floor.
  void ping(Time time) {
    const EchoModel::Echo echo = echoes_.ping(time);
    one_way_ = from_seconds(echo.travel_s / 2);
    const auto distance_mm = static_cast<std::uint32_t>(std::lround(settings_.sound_mm_s * echo.travel_s / 2));
    if (settings_.automatic != 0) {
      settings_.scan_start_mm = 0;
      settings_.scan_length_mm = std::max(2 * distance_mm, 1000U);
    }
    const bool in_scan =
        distance_mm >= settings_.scan_start_mm && distance_mm - settings_.scan_start_mm <= settings_.scan_length_mm;
    last_ = {.distance_mm = in_scan ? distance_mm : settings_.scan_start_mm,
             .confidence_percent = static_cast<std::uint16_t>(in_scan ? std::lround(100.0 * echo.confidence) : 0),
             .pulse_us = kPulseUs,
             .ping_number = last_.ping_number + 1,
             .scan_start_mm = settings_.scan_start_mm,
             .scan_length_mm = settings_.scan_length_mm,
             .gain = settings_.gain};
  }

  std::optional<Message> answer_to(const Message& message) {
    // In the older form of a request, the wanted id comes with no payload.
    if (message.id == Id::general_request || message.payload.empty()) {
      const Id wanted = message.payload.empty() ? message.id : message.field<Id>(0);
      return reading(wanted).value_or(message_of(Id::nack, wanted));
    }
    if (!obey(message, settings_)) return message_of(Id::nack, message.id);
    return acknowledges_ ? std::optional(message_of(Id::ack, message.id)) : std::nullopt;
  }

  [[nodiscard]] std::optional<Message> reading(Id id) const {
    using Byte = std::uint8_t;
    switch (id) {
      case Id::protocol_version:
        return message_of(id, Byte{1}, Byte{0}, Byte{0}, Byte{0});
      case Id::device_information:
        return message_of(id, kEchosounder, Byte{1}, Byte{kFirmwareMajor}, Byte{kFirmwareMinor}, Byte{0}, Byte{0});
      case Id::firmware_version:
        return message_of(id, kEchosounder, Byte{1}, kFirmwareMajor, kFirmwareMinor);
      case Id::device_id:
        return message_of(id, settings_.device_id);
      case Id::voltage_5:
        return message_of(id, kSupplyMv);
      case Id::speed_of_sound:
        return message_of(id, settings_.sound_mm_s);
      case Id::range:
        return message_of(id, settings_.scan_start_mm, settings_.scan_length_mm);
      case Id::mode_auto:
        return message_of(id, settings_.automatic);
      case Id::ping_interval:
        return message_of(id, settings_.interval_ms);
      case Id::gain:
        return message_of(id, std::uint32_t{settings_.gain});
      case Id::transmit_duration:
        return message_of(id, kPulseUs);
      case Id::general_info:
        return message_of(id, kFirmwareMajor, kFirmwareMinor, kSupplyMv, settings_.interval_ms, settings_.gain,
                          settings_.automatic);
      case Id::distance_simple:
        return message_of(id, last_.distance_mm, static_cast<Byte>(last_.confidence_percent));
      case Id::distance:
        return to_message(last_);
      case Id::processor_temperature:
      case Id::board_temperature:
        return message_of(id, std::uint16_t{2500});
      case Id::ping_enable:
        return message_of(id, settings_.pinging);
      case Id::profile:
        return profile_of(last_);
      default:
        return std::nullopt;
    }
  }

  EchoModel echoes_;
  FaultPlan faults_;
  bool acknowledges_;
  Framer framer_{kLongestCommandBytes};
  SounderSettings settings_;
  Distance last_;
  Duration one_way_{};
  Time next_ping_;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const EmulatorSetup& setup) { return std::make_unique<SounderEmulator>(setup); }

}  // namespace hil::devices::ping1d
