#include "devices/modem/emulator.h"

#include <algorithm>
#include <deque>

#include "devices/common/serial_port.h"
#include "devices/modem/protocol.h"
#include "devices/world/acoustic_peer.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::devices::modem {
namespace {

constexpr double kSoundSpeedMS = 1500.0;
constexpr std::string_view kEmulatedName = "emulated acoustic modem";

// The sizes of faults that give none.
constexpr double kRangeBiasM = 0.5;
constexpr double kEchoShare = 0.3;

class ModemEmulator final : public Emulator {
 public:
  explicit ModemEmulator(const EmulatorSetup& setup)
      : peer_(setup.world.require<AcousticPeer>(
            setup.role, setup.device.origin(),
            "this rig's simulation has no 'target' for '" + setup.role + "' to call")),
        baud_(read_serial_port(setup.device, kBaud).baud),
        peer_address_(static_cast<unsigned>(setup.config.integer("address", 1, {0, kLastAddress}))),
        latency_s_(setup.config.number("latency_s", 0.45, {0.0, 30.0})),
        jitter_s_(setup.config.number("jitter_s", 0.1, {0.0, 10.0})),
        lost_fraction_(setup.config.number("lost_fraction", 0.15, kFraction)),
        range_sigma_m_(setup.config.number("range_sigma_m", 0.05, {0.0, 100.0})),
        attitude_sigma_rad_(setup.config.angle("attitude_sigma_deg", 1.0, {0.0, 45.0})),
        faults_(setup.faults),
        random_(setup.seed, setup.role),
        sound_speed_ratio_(1.0 + random_.normal(setup.config.number("sound_speed_error", 0.003, {0.0, 0.1}))) {}

  [[nodiscard]] LineModel line(std::size_t /*port*/) const override {
    return {.bytes_per_s = bytes_per_s(baud_), .required_baud = baud_};
  }

  [[nodiscard]] bool can_show(FaultKind kind) const override {
    using enum FaultKind;
    return kind == frozen || kind == bias || kind == outliers || kind == occlusion;
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time now, EmulatorOutput& output) override {
    while (const auto found = parser_.next(bytes)) {
      const auto* const call = std::get_if<Call>(&found->sentence);
      if (call == nullptr) continue;
      call_ = *call;
      next_exchange_ = now;
      under_way_.clear();
      const Acknowledgement answer{.call = call_, .name = {kEmulatedName.begin(), kEmulatedName.end()}};
      output.send(0, as_bytes(encode(answer).view()), now);
    }
  }

  void advance(Time now, EmulatorOutput& output) override {
    for (; call_.period_ms > 0 && next_exchange_ <= now; next_exchange_ += call_.period_ms * 1ms) exchange(now);
    for (; !under_way_.empty() && under_way_.front().due <= now; under_way_.pop_front()) {
      auto& [due, measured, fix] = under_way_.front();
      fix.age_ms = static_cast<unsigned>(std::chrono::round<std::chrono::milliseconds>(now - measured).count());
      if (last_said_.empty() || !faults_.active(FaultKind::frozen, now)) last_said_ = encode(fix);
      output.send(0, as_bytes(last_said_.view()), now);
    }
  }

  void replugged(Time /*now*/) override {
    call_ = {};
    under_way_.clear();
    parser_.clear();
  }

 private:
  struct Exchange {
    Time due;
    Time measured;
    Fix fix;
  };

  void exchange(Time now) {
    Fix fix{.address = call_.address, .number = number_++ % kFixNumbers};
    const double range_m = peer_.range_m(now);
    const bool lost = random_.chance(lost_fraction_) || faults_.active(FaultKind::occlusion, now);
    if (!lost && call_.address == peer_address_) {
      fix.range_m = std::clamp(measure_range(range_m, now), 0.0, kLongestRangeM);
      Eigen::Vector3d error_rad;
      for (double& angle : error_rad) angle = random_.normal(attitude_sigma_rad_);
      fix.angles = MarineAngles::of(peer_.attitude(now) * estimation::rotation_by(error_rad));
    }
    const double delay_s = range_m / kSoundSpeedMS + latency_s_ + random_.uniform(0.0, jitter_s_);
    under_way_.push_back({now + from_seconds(delay_s), now, fix});
  }

  double measure_range(double range_m, Time now) {
    // An echo comes the long way round.
    if (const auto share = faults_.size(FaultKind::outliers, now, kEchoShare); share && random_.chance(*share)) {
      range_m += random_.uniform(0.5, 5.0);
    }
    return sound_speed_ratio_ * range_m + random_.normal(range_sigma_m_) +
           faults_.size(FaultKind::bias, now, kRangeBiasM).value_or(0.0);
  }

  const AcousticPeer& peer_;
  int baud_;
  unsigned peer_address_;
  double latency_s_;
  double jitter_s_;
  double lost_fraction_;
  double range_sigma_m_;
  double attitude_sigma_rad_;
  FaultPlan faults_;
  Random random_;
  double sound_speed_ratio_;

  Parser parser_;
  Call call_;
  Time next_exchange_;
  unsigned number_ = 0;
  std::deque<Exchange> under_way_;
  Note last_said_;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const EmulatorSetup& setup) { return std::make_unique<ModemEmulator>(setup); }

}  // namespace hil::devices::modem
