#include "devices/crossbow/emulator.h"

#include <algorithm>
#include <utility>

#include "devices/common/device_clock.h"
#include "devices/common/extra_latency.h"
#include "devices/common/imu_errors.h"
#include "devices/common/serial_port.h"
#include "devices/crossbow/protocol.h"
#include "devices/world/inertial_body.h"

namespace hil::devices::crossbow {
namespace {

// Bias and noise are those of one real DMU-6X-003. The rest is assumed.
constexpr TriadErrors kGyroErrors{
    .bias = {-0.035, 0.086, 0.062}, .turn_on_bias = 0.002, .noise = 0.0011, .drift = 1e-4, .scale_error = 0.002};
constexpr TriadErrors kAccelerometerErrors{
    .bias = {-0.20, -0.57, 0.06}, .turn_on_bias = 0.02, .noise = 0.095, .drift = 0.002, .scale_error = 0.002};

std::int16_t counts_of(double value) {
  return static_cast<std::int16_t>(std::lround(std::clamp(value, -32768.0, 32767.0)));
}

class DmuEmulator final : public Emulator {
 public:
  explicit DmuEmulator(const EmulatorSetup& setup)
      : body_(setup.world.require<InertialBody>(setup.role, setup.device.origin(),
                                                "this rig's simulation has nothing to carry '" + setup.role + "'")),
        variant_(read_variant(setup.device)),
        faults_(setup.faults),
        random_(setup.seed, setup.role),
        clock_(setup, 200.0),
        kept_back_(extra_latency(setup, 1ms)),
        period_(clock_.span(1.0 / setup.config.number("rate_hz", 104.0, {25.0, 200.0}))),
        gyros_(read_triad_errors(setup.config.section("gyro"), "rad_s", kGyroErrors), to_seconds(period_),
               variant_.rate_rad_s, Random(setup.seed, setup.role + " gyros")),
        accelerometers_(read_triad_errors(setup.config.section("accelerometer"), "m_s2", kAccelerometerErrors),
                        to_seconds(period_), variant_.acceleration_m_s2,
                        Random(setup.seed, setup.role + " accelerometers")),
        continuous_(setup.config.flag("starts_streaming", true)),
        next_sample_(from_seconds(random_.uniform(0.0, to_seconds(period_)))) {}

  [[nodiscard]] LineModel line(std::size_t /*port*/) const override {
    return {.bytes_per_s = bytes_per_s(kBaud), .required_baud = kBaud};
  }

  [[nodiscard]] bool can_show(FaultKind kind) const override {
    using enum FaultKind;
    return kind == frozen || kind == bias || kind == outliers || kind == clock_jump;
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time now, EmulatorOutput& output) override {
    advance(now, output);
    for (const char command : as_text(bytes)) output.send(0, as_bytes(obey(command)), now);
  }

  void advance(Time now, EmulatorOutput& output) override {
    for (; next_sample_ <= now; next_sample_ += period_) {
      if (!std::exchange(polled_, false) && !continuous_) continue;
      if (!faults_.active(FaultKind::frozen, next_sample_)) measure(next_sample_);
      packet_.timer = static_cast<std::uint16_t>(~clock_.ticks(next_sample_, kTimerTickS));
      output.send(0, encode(packet_, variant_.checksum_modulus), next_sample_ + kept_back_);
    }
  }

 private:
  /// Gives the answer, which may be empty.
  std::string_view obey(char command) {
    using namespace std::string_view_literals;
    // `z` and `T` take one more byte.
    const char before = std::exchange(unfinished_, '\0');
    if (before == 'T') return {};
    if (before == 'z') {
      gyros_.zero();
      return "Z";
    }
    switch (command) {
      case 'R':
        return "H";
      case 'r':
        scaled_ = false;
        return "R";
      case 'c':
        scaled_ = true;
        return "C";
      case 'S':
        return "\xFF\x00\x00\x00\x01\x01"sv;
      case 'v':
        return "DMU-6X EMULATED";
      case 'C':
        continuous_ = true;
        break;
      case 'G':
        polled_ = true;
        [[fallthrough]];
      case 'P':
        continuous_ = false;
        break;
      case 'z':
      case 'T':
        unfinished_ = command;
        break;
      default:
        break;
    }
    return {};
  }

  void measure(Time time) {
    constexpr double kBiasRadS = 0.05;
    constexpr double kOutlierShare = 0.05;
    const ImuSample truth = body_.motion_at(time);
    const auto rate = gyros_.measure(truth.rate_rad_s);
    const auto force = accelerometers_.measure(truth.specific_force_m_s2);
    const double bias = faults_.size(FaultKind::bias, time, kBiasRadS).value_or(0.0);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      packet_.channels[axis] = counts_of(kRateSigns[axis] * (rate[axis] + bias) / variant_.rate_rad_s);
      packet_.channels[3 + axis] = counts_of(kAccelerationSigns[axis] * force[axis] / variant_.acceleration_m_s2);
    }
    if (const auto share = faults_.size(FaultKind::outliers, time, kOutlierShare); share && random_.chance(*share)) {
      for (std::int16_t& channel : packet_.channels) channel = counts_of(channel + random_.uniform(-8192.0, 8192.0));
    }
    if (!scaled_) {
      // Twelve bits over 0 to 5 V, with zero in the middle.
      for (std::int16_t& channel : packet_.channels) channel = static_cast<std::int16_t>(2048 + channel / 16);
    }
  }

  const InertialBody& body_;
  Variant variant_;
  FaultPlan faults_;
  Random random_;
  DeviceClock clock_;
  Duration kept_back_;
  Duration period_;
  Triad gyros_;
  Triad accelerometers_;

  bool continuous_;
  bool polled_ = false;
  bool scaled_ = false;
  char unfinished_ = '\0';
  Time next_sample_;
  Packet packet_{.temperature = 0x0633};  // 25 degrees Celsius.
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const EmulatorSetup& setup) { return std::make_unique<DmuEmulator>(setup); }

}  // namespace hil::devices::crossbow
