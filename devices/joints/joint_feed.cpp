#include "devices/joints/joint_feed.h"

namespace hil::devices {
namespace {

constexpr std::size_t kReadingsPerTick = 256;
constexpr double kComparableS = 0.05;  // Readings further apart say nothing about each other.
constexpr double kHardestAccelerationRadS2 = 40.0;
constexpr int kLastingReadings = 3;
constexpr double kRestingRadS = 0.005;

bool in_range(const JointReading& reading) {
  return reading.clock_s >= 0.0 && reading.clock_s < 1e12 && all_within(reading.position_rad, 1e4) &&
         all_within(reading.velocity_rad_s, 50.0);
}

bool comparable(const JointReading& before, const JointReading& after) {
  const double interval_s = after.clock_s - before.clock_s;
  return interval_s > 0.0 && interval_s <= kComparableS && before.position_rad.size() == after.position_rad.size();
}

}  // namespace

JointFeed::JointFeed(const DriverSetup& setup, DriverStatus& status)
    : joints_(setup.stream<JointSample>("joints", kReadingsPerTick)),
      inputs_(setup.stream<SwitchSample>("inputs", kReadingsPerTick)),
      status_(status),
      jump_rad_(setup.config.angle("jump_deg", 0.06, {1e-3, 10.0})),
      clock_({.tick_s = 1e-6, .bits = 62, .least_delay = setup.config.duration("latency_s", 0s, {0.0, 0.1})}) {}

void JointFeed::restart() {
  previous_.reset();
  trusted_.reset();
  consistent_ = 0;
}

void JointFeed::take(const JointReading& reading, Time arrived) {
  if (!in_range(reading)) {
    ++status_.bad_frames;
    return;
  }
  const bool standing = frozen(reading);
  if (!standing && believable(reading) && fault_.empty()) publish(reading, arrived);
  previous_ = reading;
}

bool JointFeed::at_rest() const { return previous_ && largest_magnitude(previous_->velocity_rad_s) < kRestingRadS; }

// |dq - (v0 + v1) dt / 2| <= jump + |v1 - v0| dt / 2 + a dt^2 / 2
std::optional<std::size_t> JointFeed::jumped(const JointReading& before, const JointReading& after) const {
  const double dt = after.clock_s - before.clock_s;
  for (std::size_t i = 0; i < after.position_rad.size(); ++i) {
    const double v0 = before.velocity_rad_s[i];
    const double v1 = after.velocity_rad_s[i];
    const double surprise = after.position_rad[i] - before.position_rad[i] - (v0 + v1) * dt / 2.0;
    if (std::abs(surprise) > jump_rad_ + (std::abs(v1 - v0) + kHardestAccelerationRadS2 * dt) * dt / 2.0) return i;
  }
  return std::nullopt;
}

bool JointFeed::believable(const JointReading& reading) {
  const bool follows = previous_ && comparable(*previous_, reading) && !jumped(*previous_, reading);
  consistent_ = follows ? consistent_ + 1 : 0;
  if (!trusted_ || !comparable(*trusted_, reading)) return consistent_ >= kLastingReadings;
  if (follows && previous_->clock_s == trusted_->clock_s) return true;

  const auto joint = jumped(*trusted_, reading);
  if (!joint) return follows;
  ++status_.bad_frames;
  if (consistent_ >= kLastingReadings && fault_.empty()) {
    fault_ = Note("the reading of joint {} jumped by {:.4f} rad and stayed there; check its encoder", *joint + 1,
                  reading.position_rad[*joint] - trusted_->position_rad[*joint]);
  }
  return false;
}

bool JointFeed::frozen(const JointReading& reading) {
  if (!previous_ || previous_->position_rad != reading.position_rad) {
    missing_travel_rad_ = 0.0;
    return false;
  }
  const double speed = largest_magnitude(reading.velocity_rad_s);
  if (speed < kRestingRadS) {
    missing_travel_rad_ = 0.0;
  } else if (comparable(*previous_, reading)) {
    missing_travel_rad_ += speed * (reading.clock_s - previous_->clock_s);
  }
  if (missing_travel_rad_ <= jump_rad_) return false;
  trusted_.reset();
  consistent_ = 0;
  return true;
}

void JointFeed::publish(const JointReading& reading, Time arrived) {
  const Time time = clock_.stamp(static_cast<std::uint64_t>(std::llround(reading.clock_s * 1e6)), arrived);
  trusted_ = reading;
  joints_.push({time, reading.position_rad, reading.velocity_rad_s});
  // Two readings must agree, so that one damaged packet cannot close a switch.
  if (previous_->inputs == reading.inputs) inputs_.push({time, reading.inputs});
  status_.last_sample = time;
  status_.latency_sum += arrived - time;
  ++status_.samples;
}

}  // namespace hil::devices
