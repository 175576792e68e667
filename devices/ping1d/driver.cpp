#include "devices/ping1d/driver.h"

#include "devices/common/driver_health.h"
#include "devices/common/line_watch.h"
#include "devices/common/serial_port.h"
#include "devices/ping1d/protocol.h"
#include "hil/device/floor_samples.h"

namespace hil::devices::ping1d {
namespace {

constexpr Duration kAnswerLimit = 500ms;
constexpr std::size_t kLongestAnswerBytes = 64;

/// A value that the driver sets and then reads back, since only some firmware acknowledges a setting.
struct Setting {
  std::string_view name;
  Message command;
  Id answer;
};

class SounderDriver final : public Driver {
 public:
  explicit SounderDriver(const DriverSetup& setup)
      : port_(read_serial_port(setup.config, kBaud)),
        sound_m_s_(setup.config.number("speed_of_sound_m_s", 1500.0, {300.0, 2000.0})),
        period_(from_seconds(1.0 / setup.config.number("rate_hz", 10.0, {1.0, 30.0}))),
        least_delay_(time_on_line(kFramingBytes + Distance::kBytes, port_.baud) +
                     setup.config.duration("latency_s", 10ms, {0.0, 1.0})),
        restart_after_(setup.config.duration("restart_after_s", 1s, {0.2, 60.0}) + period_),
        settings_{{{"the speed of sound",
                    message_of(Id::set_speed_of_sound, static_cast<std::uint32_t>(std::lround(1e3 * sound_m_s_))),
                    Id::speed_of_sound},
                   {"the ping interval", message_of(Id::set_ping_interval, static_cast<std::uint16_t>(period_ / 1ms)),
                    Id::ping_interval},
                   {"automatic range and gain", message_of(Id::set_mode_auto, std::uint8_t{1}), Id::mode_auto},
                   {"pinging", message_of(Id::set_ping_enable, std::uint8_t{1}), Id::ping_enable}}},
        output_(setup.output),
        stream_(setup.stream<AltitudeSample>("altitude", 64)),
        health_(setup.output),
        watch_(port_) {}

  [[nodiscard]] std::vector<Port> ports() const override { return {port_}; }
  [[nodiscard]] const DriverStatus& status() const override { return health_; }

  void start(Time now) override {
    if (!health_.ended()) restart({}, now);
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time arrived) override {
    if (health_.ended()) return;
    watch_.heard(bytes);
    while (const std::optional<Message> message = framer_.next(bytes)) {
      watch_.understood();
      if (step_ == Step::identify) take_identity(*message, arrived);
      if (step_ == Step::configure) take_setting(*message, arrived);
      if (step_ == Step::streaming && message->id == Id::distance) take_distance(*message, arrived);
    }
    health_.bad_frames = framer_.bad_frames() + senseless_frames_;
    health_.skipped_bytes = framer_.skipped_bytes();
  }

  void update(Time now) override {
    if (step_ != Step::idle && !health_.ended() && now >= deadline_) restart(diagnosis(), now);
  }

  // It has nothing to confirm: a sounder that goes on talking does no harm, and the next driver takes it over.
  void close(Time /*now*/) override {
    send(message_of(Id::continuous_stop, Id::distance));
    health_.set_closed();
  }

 private:
  enum class Step { idle, identify, configure, streaming };

  void send(const Message& message) {
    const Frame frame = encode(message);
    output_.send(0, {frame.data(), frame.size()});
  }
  void ask_for(Id id) { send(message_of(Id::general_request, id)); }

  void restart(const Note& why, Time now) {
    health_.set_starting(why);
    step_ = Step::identify;
    deadline_ = now + kAnswerLimit;
    complaint_ = {};
    send(message_of(Id::continuous_stop, Id::profile));  // Ping Viewer leaves these coming.
    ask_for(Id::protocol_version);
    ask_for(Id::device_information);
    ask_for(Id::firmware_version);  // Early firmware knows only this one.
  }

  void take_identity(const Message& message, Time now) {
    if (message.payload.size() < 6) return;
    if (message.id == Id::device_information) {
      health_.identity = Note("Ping echosounder, revision {}, firmware {}.{}.{}", message.payload[1],
                              message.payload[2], message.payload[3], message.payload[4]);
    } else if (message.id == Id::firmware_version) {
      health_.identity =
          Note("Ping echosounder, firmware {}.{}", message.field<std::uint16_t>(2), message.field<std::uint16_t>(4));
    } else {
      return;
    }
    if (message.payload[0] != kEchosounder) {
      return health_.set_failed(
          Note("the device on this port is of type {}, and no echosounder (a Ping360 is type 2)", message.payload[0]));
    }
    step_ = Step::configure;
    deadline_ = now + kAnswerLimit;
    confirmed_.fill(false);
    for (const Setting& setting : settings_) {
      send(setting.command);
      ask_for(setting.answer);
    }
  }

  void take_setting(const Message& message, Time now) {
    for (std::size_t i = 0; i < settings_.size(); ++i) {
      if (message.id != settings_[i].answer) continue;
      confirmed_[i] = message.payload == settings_[i].command.payload;
      if (!confirmed_[i]) complaint_ = Note("the sounder did not take its setting for {}", settings_[i].name);
    }
    if (!std::ranges::all_of(confirmed_, std::identity())) return;
    step_ = Step::streaming;
    deadline_ = now + restart_after_;
    complaint_ = {};
    send(message_of(Id::continuous_start, Id::distance));
  }

  void take_distance(const Message& message, Time arrived) {
    const std::optional<Distance> distance = to_distance(message);
    if (!distance) {
      ++senseless_frames_;
      return;
    }
    // At rest the distance may well repeat; the ping's number may not.
    if (std::exchange(last_ping_, distance->ping_number) == distance->ping_number) {
      complaint_ = health_.problem = Note("the sounder sends the same ping again and again; switch it off and on");
      return;
    }
    const double distance_m = 1e-3 * distance->distance_mm;
    // It has no clock. The sound met the floor one way's travel before the echo was heard.
    const Time echo = arrived - least_delay_ - from_seconds(std::min(distance_m / sound_m_s_, 0.1));
    const Time measured = std::max(echo, health_.last_sample);
    deadline_ = arrived + restart_after_;
    complaint_ = {};
    health_.set_ready();
    health_.last_sample = measured;
    health_.count_sample(measured, arrived);
    stream_.push({measured, distance_m, 0.01 * distance->confidence_percent});
  }

  [[nodiscard]] Note diagnosis() const { return complaint_.empty() ? watch_.diagnosis() : complaint_; }

  Port port_;
  double sound_m_s_;
  Duration period_;
  Duration least_delay_;
  Duration restart_after_;
  std::array<Setting, 4> settings_;
  DriverOutput& output_;
  Stream<AltitudeSample>& stream_;
  DriverHealth health_;
  LineWatch watch_;
  Framer framer_{kLongestAnswerBytes};

  Step step_ = Step::idle;
  Time deadline_;
  std::array<bool, 4> confirmed_{};
  Note complaint_;  // What is wrong with a device that does answer.
  std::optional<std::uint32_t> last_ping_;
  std::uint64_t senseless_frames_ = 0;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DriverSetup& setup) { return std::make_unique<SounderDriver>(setup); }

}  // namespace hil::devices::ping1d
