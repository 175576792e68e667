#include "devices/crossbow/driver.h"

#include "devices/common/driver_health.h"
#include "devices/common/freeze_watch.h"
#include "devices/common/imu_correction.h"
#include "devices/common/line_watch.h"
#include "devices/common/serial_port.h"
#include "devices/crossbow/protocol.h"
#include "hil/device/clock_map.h"

namespace hil::devices::crossbow {
namespace {

std::array<double, 3> signed_scales(const Section& config, std::string_view key, const std::array<double, 3>& fallback,
                                    double scale) {
  const std::vector<double> signs = config.numbers(key, {fallback.begin(), fallback.end()}, {-1.0, 1.0});
  for (const double sign : signs) {
    if (std::abs(sign) != 1.0) config.fail(key, fmt::format("each of '{}' must be 1 or -1, not {}", key, sign));
  }
  return {signs[0] * scale, signs[1] * scale, signs[2] * scale};
}

class DmuDriver final : public Driver {
 public:
  explicit DmuDriver(const DriverSetup& setup)
      : port_(read_serial_port(setup.config, kBaud)),
        variant_(read_variant(setup.config)),
        rate_scales_(signed_scales(setup.config, "rate_signs", kRateSigns, variant_.rate_rad_s)),
        force_scales_(
            signed_scales(setup.config, "acceleration_signs", kAccelerationSigns, variant_.acceleration_m_s2)),
        correction_(setup.config),
        restart_after_(setup.config.duration("restart_after_s", 1s, {0.2, 60.0})),
        freeze_(imu_freeze_watch(setup)),
        output_(setup.output),
        stream_(setup.stream<ImuSample>("sample", 512)),
        health_(setup.output),
        watch_(port_),
        framer_(variant_.checksum_modulus),
        clock_({.tick_s = kTimerTickS,
                .bits = 16,
                .least_delay =
                    time_on_line(kPacketBytes, port_.baud) + setup.config.duration("latency_s", 1ms, {0.0, 1.0})}) {
    post_imu_noise(setup);
  }

  [[nodiscard]] std::vector<Port> ports() const override { return {port_}; }
  [[nodiscard]] const DriverStatus& status() const override { return health_; }

  void start(Time now) override {
    if (step_ != Step::closing) restart({}, now);
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time arrived) override {
    if (bytes.empty()) return;
    watch_.heard(bytes);
    last_heard_ = arrived;
    last_byte_ = bytes.back();
    if (step_ == Step::ping || step_ == Step::scale) return;

    while (const auto packet = framer_.next(bytes)) {
      watch_.understood();
      if (step_ == Step::streaming) publish(*packet, arrived);
    }
    health_.bad_frames = framer_.bad_frames();
    health_.skipped_bytes = framer_.skipped_bytes();
  }

  // A one-byte answer cannot be told from a packet's byte, so the unit is silenced before it is asked anything.
  void update(Time now) override {
    const bool hushed = now - std::max(entered_, last_heard_) >= 80ms;
    if (step_ == Step::idle || health_.ended()) return;
    if (step_ == Step::closing) {
      if (hushed) health_.set_closed();
    } else if (step_ == Step::hush && hushed) {
      enter(Step::ping, "R", now);
    } else if (step_ == Step::ping && last_byte_ == 'H') {
      watch_.understood();
      enter(Step::scale, "c", now);
    } else if (step_ == Step::scale && last_byte_ == 'C') {
      watch_.understood();
      health_.identity = Note("Crossbow DMU in scaled mode");
      framer_.clear();
      clock_.reset();
      enter(Step::streaming, "C", now);
    } else if (now >= deadline_) {
      restart(watch_.diagnosis(), now);
    }
  }

  void close(Time now) override { enter(Step::closing, "P", now); }

 private:
  enum class Step { idle, hush, ping, scale, streaming, closing };

  void enter(Step step, std::string_view command, Time now) {
    step_ = step;
    entered_ = now;
    deadline_ = now + 500ms;
    last_byte_ = 0;
    output_.send(0, as_bytes(command));
  }

  void restart(const Note& why, Time now) {
    health_.set_starting(why);
    enter(Step::hush, "P", now);
  }

  void publish(const Packet& packet, Time arrived) {
    deadline_ = arrived + restart_after_;
    ImuSample sample{.time = clock_.stamp(0xFFFFU - packet.timer, arrived)};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      sample.rate_rad_s[axis] = packet.channels[axis] * rate_scales_[axis];
      sample.specific_force_m_s2[axis] = packet.channels[3 + axis] * force_scales_[axis];
    }

    // The noise is several counts on each of six channels, so a live unit does not repeat itself.
    const bool same = packet.channels == previous_.channels;
    previous_ = packet;
    health_.set_ready();
    if (!freeze_.admit(same, sample.time, health_)) return;
    health_.count_sample(sample.time, arrived);
    stream_.push(correction_.apply(sample));
  }

  Port port_;
  Variant variant_;
  std::array<double, 3> rate_scales_;
  std::array<double, 3> force_scales_;
  ImuCorrection correction_;
  Duration restart_after_;
  FreezeWatch freeze_;
  DriverOutput& output_;
  Stream<ImuSample>& stream_;
  DriverHealth health_;
  LineWatch watch_;
  Framer framer_;
  ClockMap clock_;

  Step step_ = Step::idle;
  Time entered_;
  Time deadline_;
  Time last_heard_;
  std::uint8_t last_byte_ = 0;
  Packet previous_;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DriverSetup& setup) { return std::make_unique<DmuDriver>(setup); }

}  // namespace hil::devices::crossbow
