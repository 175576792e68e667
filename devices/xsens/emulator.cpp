#include "devices/xsens/emulator.h"

#include <algorithm>

#include "devices/common/device_clock.h"
#include "devices/common/extra_latency.h"
#include "devices/common/imu_errors.h"
#include "devices/common/serial_port.h"
#include "devices/world/inertial_body.h"
#include "devices/xsens/protocol.h"

namespace hil::devices::xsens {
namespace {

// One reading has the sigma: noise density x sqrt(400 Hz).
constexpr double kRootBaseRate = 20.0;
constexpr TriadErrors kMtiGyroErrors{
    .turn_on_bias = 0.003, .noise = 1.7e-4 * kRootBaseRate, .drift = 5e-5, .scale_error = 5e-4};
constexpr TriadErrors kMtiAccelerometerErrors{
    .turn_on_bias = 0.05, .noise = 6e-4 * kRootBaseRate, .drift = 4e-4, .scale_error = 5e-4};
constexpr double kGyroRangeRadS = 7.854;  // 450 degrees a second.
constexpr double kAccelerometerRangeMS2 = 200.0;
constexpr double kCountsInRange = 32768.0;

/// Three sensors that are read at the base rate, and whose output is the mean since the last output.
class AveragedTriad {
 public:
  AveragedTriad(const TriadErrors& errors, double range, Random random)
      : triad_(errors, 1.0 / kBaseRateHz, range / kCountsInRange, random), range_(range) {}

  /// Gives a bit for each axis that has clipped.
  std::uint32_t read(const std::array<double, 3>& truth) {
    const auto reading = triad_.measure(truth);
    std::uint32_t clipped = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      sum_[axis] += std::clamp(reading[axis], -range_, range_);
      if (std::abs(reading[axis]) > range_) clipped |= 1U << axis;
    }
    ++count_;
    return clipped;
  }

  std::array<double, 3> take_mean() {
    const std::array mean{sum_[0] / count_, sum_[1] / count_, sum_[2] / count_};
    sum_ = {};
    count_ = 0;
    return mean;
  }

 private:
  Triad triad_;
  double range_;
  std::array<double, 3> sum_{};
  int count_ = 0;
};

class MtiEmulator final : public Emulator {
 public:
  explicit MtiEmulator(const EmulatorSetup& setup)
      : body_(setup.world.require<InertialBody>(setup.role, setup.device.origin(),
                                                "this rig's simulation has nothing to carry '" + setup.role + "'")),
        baud_(static_cast<int>(
            setup.config.integer("baud", read_serial_port(setup.device, kFactoryBaud).baud, {300, 4e6}))),
        most_hz_(static_cast<std::uint16_t>(setup.config.integer("max_rate_hz", kBaseRateHz, {1, kBaseRateHz}))),
        faults_(setup.faults),
        random_(setup.seed, setup.role),
        clock_(setup, 10.0),
        kept_back_(extra_latency(setup, 1ms)),
        period_(clock_.span(1.0 / kBaseRateHz)),
        gyros_(read_triad_errors(setup.config.section("gyro"), "rad_s", kMtiGyroErrors), kGyroRangeRadS,
               Random(setup.seed, setup.role + " gyros")),
        accelerometers_(read_triad_errors(setup.config.section("accelerometer"), "m_s2", kMtiAccelerometerErrors),
                        kAccelerometerRangeMS2, Random(setup.seed, setup.role + " accelerometers")),
        measuring_(setup.config.flag("starts_streaming", true)),
        next_reading_(period_ + from_seconds(random_.uniform(0.0, to_seconds(period_)))) {
    apply({{kPacketCounter}, {kSampleTimeFine}, {kAcceleration, 100}, {kRateOfTurn, 100}, {kStatusWord}});
  }

  [[nodiscard]] LineModel line(std::size_t /*port*/) const override {
    return {.bytes_per_s = bytes_per_s(baud_), .required_baud = baud_};
  }

  [[nodiscard]] bool can_show(FaultKind kind) const override {
    using enum FaultKind;
    return kind == frozen || kind == bias || kind == outliers || kind == clock_jump;
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time now, EmulatorOutput& output) override {
    advance(now, output);
    if (now - last_heard_ > 100ms) framer_.clear();
    last_heard_ = now;
    while (const auto message = framer_.next(bytes)) output.send(0, view(obey(*message, now)), now);
  }

  void advance(Time now, EmulatorOutput& output) override {
    if (now >= wakes_at_) {
      output.send(0, view(encode(MessageId::wake_up)), now);
      wakes_at_ = Time::max();
      measures_at_ = now + 500ms;
    }
    if (now >= measures_at_) set_measuring(true);
    for (; next_reading_ <= now; next_reading_ += period_) {
      const ImuSample truth = body_.motion_at(next_reading_ - period_ / 2);
      clipped_ |= gyros_.read(truth.rate_rad_s) * kGyroXClipped;
      clipped_ |= accelerometers_.read(truth.specific_force_m_s2) * kAccelerometerXClipped;
      if (++readings_ < kBaseRateHz / rate_hz_) continue;
      const Measurement measurement = finish_sample(next_reading_);
      if (measuring_) transmit(measurement, next_reading_, output);
    }
  }

  void replugged(Time now) override { power_on(now); }

 private:
  void power_on(Time now) {
    set_measuring(false);
    clock_.restart(now);
    wakes_at_ = now + 50ms;
  }

  void set_measuring(bool measuring) {
    measuring_ = measuring;
    measures_at_ = Time::max();
  }

  static Frame refusal(std::uint8_t code) { return encode(MessageId::error, Bytes(&code, 1)); }

  /// Gives the answer, which may be empty.
  Frame obey(const Message& message, Time now) {
    using enum MessageId;
    using namespace std::string_view_literals;
    const MessageId reply = reply_to(message.id);
    if (message.id == reply_to(wake_up)) {
      measures_at_ = Time::max();
      return {};
    }
    if (measuring_ && message.id != go_to_config && message.id != reset) return refusal(kInvalidMessage);
    switch (message.id) {
      case go_to_config:
      case go_to_measurement:
        set_measuring(message.id == go_to_measurement);
        return encode(reply);
      case reset:
        power_on(now);
        return encode(reply);
      case request_device_id:
        return encode(reply, as_bytes("\x03\x70\x00\x01"sv));
      case request_firmware:
        return encode(reply, as_bytes("\x01\x08\x02\x00\x00\x00\x25\x00\x01\x15\x34"sv));
      case request_product_code:
        return encode(reply, as_bytes("MTi-EMULATED"));
      case output_configuration:
        if (const auto wanted = decode_outputs(message.data)) {
          if (!wanted->empty()) apply(*wanted);
          return encode(reply, outputs_);
        }
        return refusal(kInvalidParameter);
      default:
        return refusal(kInvalidMessage);
    }
  }

  /// Keeps the items that are emulated, all at one rate: the highest asked for, lowered to one that the unit has.
  void apply(const Outputs& wanted) {
    const auto is_vector = [](const Output& output) {
      return output.item == kAcceleration || output.item == kRateOfTurn;
    };
    outputs_.clear();
    rate_hz_ = 1;
    for (const Output& output : wanted) {
      if (is_vector(output)) {
        rate_hz_ = std::clamp(output.rate_hz, rate_hz_, most_hz_);
      } else if (output.item != kPacketCounter && output.item != kSampleTimeFine && output.item != kStatusWord) {
        continue;
      }
      outputs_.push_back({output.item});
    }
    while (kBaseRateHz % rate_hz_ != 0) --rate_hz_;
    for (Output& output : outputs_) {
      if (is_vector(output)) output.rate_hz = rate_hz_;
    }
  }

  Measurement finish_sample(Time time) {
    constexpr double kBiasRadS = 0.05;
    constexpr double kOutlierShare = 0.05;
    auto rate = gyros_.take_mean();
    auto force = accelerometers_.take_mean();
    for (double& value : rate) value += faults_.size(FaultKind::bias, time, kBiasRadS).value_or(0.0);
    if (const auto share = faults_.size(FaultKind::outliers, time, kOutlierShare); share && random_.chance(*share)) {
      for (double& value : rate) value += kGyroRangeRadS * random_.uniform(-0.25, 0.25);
      for (double& value : force) value += kAccelerometerRangeMS2 * random_.uniform(-0.25, 0.25);
    }
    if (!faults_.active(FaultKind::frozen, time)) values_ = {time, rate, force};

    Measurement measurement;
    ++counter_;
    for (const Output& output : outputs_) {
      if (output.item == kPacketCounter) measurement.counter = counter_;
      if (output.item == kSampleTimeFine)
        measurement.ticks = static_cast<std::uint32_t>(clock_.ticks(time, kClockTickS));
      if (output.item == kAcceleration) measurement.acceleration_m_s2 = values_.specific_force_m_s2;
      if (output.item == kRateOfTurn) measurement.rate_rad_s = values_.rate_rad_s;
      if (output.item == kStatusWord)
        measurement.status = kSelfTestPassed | clipped_ | (clipped_ != 0 ? kAnyClipped : 0);
    }
    readings_ = 0;
    clipped_ = 0;
    return measurement;
  }

  void transmit(const Measurement& measurement, Time time, EmulatorOutput& output) {
    const Duration backlog = line_busy_until_ - time;
    if (backlog > 40ms) return;
    const Frame frame = backlog > 20ms ? refusal(kDataOverflow) : encode(measurement);
    line_busy_until_ = std::max(line_busy_until_, time) + time_on_line(frame.size(), baud_);
    output.send(0, view(frame), time + kept_back_);
  }

  const InertialBody& body_;
  int baud_;
  std::uint16_t most_hz_;
  FaultPlan faults_;
  Random random_;
  DeviceClock clock_;
  Duration kept_back_;
  Duration period_;
  AveragedTriad gyros_;
  AveragedTriad accelerometers_;

  bool measuring_;
  Time next_reading_;
  Time wakes_at_ = Time::max();
  Time measures_at_ = Time::max();  // Unless the host answers the wake-up.
  Time last_heard_;
  Time line_busy_until_;
  Framer framer_;
  Outputs outputs_;
  std::uint16_t rate_hz_ = 1;
  int readings_ = 0;
  std::uint32_t clipped_ = 0;
  std::uint16_t counter_ = 0;
  ImuSample values_;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const EmulatorSetup& setup) { return std::make_unique<MtiEmulator>(setup); }

}  // namespace hil::devices::xsens
