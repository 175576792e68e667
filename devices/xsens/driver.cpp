#include "devices/xsens/driver.h"

#include <algorithm>

#include "devices/common/driver_health.h"
#include "devices/common/freeze_watch.h"
#include "devices/common/imu_correction.h"
#include "devices/common/line_watch.h"
#include "devices/common/serial_port.h"
#include "devices/xsens/protocol.h"
#include "hil/device/clock_map.h"

namespace hil::devices::xsens {
namespace {

constexpr std::size_t kStreamedFrameBytes = 49;  // Time, acceleration, rate of turn and status.

std::uint16_t read_rate_hz(const Section& config, int baud) {
  constexpr double kFullestLine = 0.9;
  const auto rate_hz = config.integer("rate_hz", 200, {20, kBaseRateHz});
  if (kBaseRateHz % rate_hz != 0) {
    config.fail("rate_hz", fmt::format("'rate_hz' must divide {}, which {} does not", kBaseRateHz, rate_hz));
  }
  const double most_hz = kFullestLine * bytes_per_s(baud) / kStreamedFrameBytes;
  if (static_cast<double>(rate_hz) > most_hz) {
    config.fail("rate_hz", fmt::format("{} baud carries at most {:.0f} samples a second, not {}; lower 'rate_hz', or "
                                       "store a higher rate in the unit and set 'baud'",
                                       baud, std::floor(most_hz), rate_hz));
  }
  return static_cast<std::uint16_t>(rate_hz);
}

class MtiDriver final : public Driver {
 public:
  explicit MtiDriver(const DriverSetup& setup)
      : port_(read_serial_port(setup.config, kFactoryBaud)),
        rate_hz_(read_rate_hz(setup.config, port_.baud)),
        outputs_{{kSampleTimeFine}, {kAcceleration, rate_hz_}, {kRateOfTurn, rate_hz_}, {kStatusWord}},
        correction_(setup.config),
        restart_after_(setup.config.duration("restart_after_s", 1s, {0.2, 60.0})),
        freeze_(imu_freeze_watch(setup)),
        output_(setup.output),
        stream_(setup.stream<ImuSample>("sample", 1024)),
        health_(setup.output),
        watch_(port_),
        // A sample is the mean over the period that has just ended, so it belongs to that period's middle.
        clock_({.tick_s = kClockTickS,
                .bits = 32,
                .least_delay = from_seconds(0.5 / rate_hz_) + time_on_line(kStreamedFrameBytes, port_.baud) +
                               setup.config.duration("latency_s", 1ms, {0.0, 1.0})}) {
    post_imu_noise(setup);
  }

  [[nodiscard]] std::vector<Port> ports() const override { return {port_}; }
  [[nodiscard]] const DriverStatus& status() const override { return health_; }

  void start(Time now) override {
    if (!closing_) restart({}, now);
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time arrived) override {
    for (;;) {
      const Bytes before = bytes;
      const auto message = framer_.next(bytes);
      watch_.heard(before.first(before.size() - bytes.size()));
      if (!message) break;
      watch_.understood();
      if (!health_.ended()) handle(*message, arrived);
    }
    health_.bad_frames = framer_.bad_frames() + senseless_frames_;
    health_.skipped_bytes = framer_.skipped_bytes();
  }

  void update(Time now) override {
    if (health_.ended() || now < deadline_) return;
    // A damaged length may have left the framer waiting for bytes that a quiet unit will never send.
    framer_.clear();
    if (closing_) {
      close(now);
    } else {
      restart(complaint_.empty() ? watch_.diagnosis() : complaint_, now);
    }
  }

  void close(Time now) override {
    closing_ = true;
    ask(MessageId::go_to_config, now);
  }

 private:
  void restart(const Note& why, Time now) {
    health_.set_starting(why);
    complaint_ = {};
    ask(MessageId::go_to_config, now);
  }

  void ask(MessageId request, Time now) {
    awaited_ = reply_to(request);
    deadline_ = now + 400ms;
    output_.send(0, view(request == MessageId::output_configuration ? encode(request, outputs_) : encode(request)));
  }

  void handle(const Message& message, Time arrived) {
    if (message.id == MessageId::wake_up && !closing_) {
      output_.send(0, view(encode(reply_to(MessageId::wake_up))));
      restart(Note("the IMU has restarted; check its supply"), arrived);
    } else if (message.id == MessageId::error && !message.data.empty()) {
      handle_error(message.data[0]);
    } else if (message.id == awaited_) {
      handle_awaited(message, arrived);
    }
  }

  void handle_error(std::uint8_t code) {
    if (code == kDeviceError) {
      health_.set_failed(Note("the IMU reports a fault of its own; switch it off and on"));
    } else if (code == kDataOverflow) {
      complaint_ = Note("the IMU has more to send than the line carries; lower 'rate_hz'");
    } else {
      complaint_ =
          Note("the IMU answers with error 0x{:02X}; check that it has MTData2 and offers {} Hz", code, rate_hz_);
    }
  }

  void handle_awaited(const Message& message, Time arrived) {
    using enum MessageId;
    if (message.id == data) {
      publish(message.data, arrived);
    } else if (closing_) {
      health_.set_closed();
    } else if (message.id == reply_to(go_to_config)) {
      ask(request_product_code, arrived);
    } else if (message.id == reply_to(request_product_code)) {
      health_.identity = Note("Xsens {}", printable_start(message.data));
      ask(output_configuration, arrived);
    } else if (message.id == reply_to(go_to_measurement)) {
      clock_.reset();
      awaited_ = data;
      deadline_ = arrived + restart_after_;
    } else if (applied(message.data)) {
      ask(go_to_measurement, arrived);
    } else {
      complaint_ = Note("the IMU does not offer acceleration and rate of turn at {} Hz; lower 'rate_hz'", rate_hz_);
    }
  }

  static std::string_view printable_start(Bytes bytes) {
    const auto end = std::ranges::find_if(bytes, [](std::uint8_t byte) { return byte <= ' ' || byte > '~'; });
    return as_text({bytes.begin(), end});
  }

  /// A unit answers with what it has applied, which may be less than it was asked for.
  [[nodiscard]] bool applied(Bytes reply) const {
    const Outputs granted = decode_outputs(reply).value_or(Outputs());
    return std::ranges::all_of(outputs_, [&](const Output& wanted) {
      return std::ranges::any_of(granted, [&](const Output& output) {
        return output == wanted || (output.item == wanted.item && wanted.rate_hz == Output::kInEveryFrame);
      });
    });
  }

  void publish(Bytes data, Time arrived) {
    const auto measurement = decode_measurement(data);
    if (!measurement || !measurement->ticks || !measurement->rate_rad_s || !measurement->acceleration_m_s2) {
      ++senseless_frames_;
      return;
    }
    deadline_ = arrived + restart_after_;
    complaint_ = {};
    const ImuSample sample{.time = clock_.stamp(*measurement->ticks, arrived),
                           .rate_rad_s = *measurement->rate_rad_s,
                           .specific_force_m_s2 = *measurement->acceleration_m_s2};
    if ((measurement->status.value_or(0) & kAnyClipped) != 0) warn_of_clipping(arrived);

    const bool same =
        sample.rate_rad_s == previous_.rate_rad_s && sample.specific_force_m_s2 == previous_.specific_force_m_s2;
    previous_ = sample;
    health_.set_ready();
    if (!freeze_.admit(same, sample.time, health_)) return;
    health_.count_sample(sample.time, arrived);
    stream_.push(correction_.apply(sample));
  }

  void warn_of_clipping(Time now) {
    if (now >= quiet_about_clipping_until_) {
      output_.report(Severity::warning, Note("the IMU is driven beyond its range, so its samples are too small"));
    }
    quiet_about_clipping_until_ = now + 1s;
  }

  Port port_;
  std::uint16_t rate_hz_;
  Outputs outputs_;
  ImuCorrection correction_;
  Duration restart_after_;
  FreezeWatch freeze_;
  DriverOutput& output_;
  Stream<ImuSample>& stream_;
  DriverHealth health_;
  LineWatch watch_;
  Framer framer_;
  ClockMap clock_;

  std::optional<MessageId> awaited_;
  Time deadline_ = Time::max();
  bool closing_ = false;
  Note complaint_;  // The unit's own reason for the time-out that may follow.
  Time quiet_about_clipping_until_;
  ImuSample previous_;
  std::uint64_t senseless_frames_ = 0;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DriverSetup& setup) { return std::make_unique<MtiDriver>(setup); }

}  // namespace hil::devices::xsens
