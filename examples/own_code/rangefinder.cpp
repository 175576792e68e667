// A device: a rangefinder that sends a line of millimetres, such as "635\n", 20 times a second.

#include <charconv>

#include "devices/common/serial_port.h"
#include "devices/world/range_scene.h"
#include "lab.h"

namespace lab {
namespace {

using namespace hil;

constexpr int kBaud = 115200;

/// Bytes in, samples out. It reads no port and no clock, so it serves hardware, emulator and replay alike.
class RangeDriver final : public Driver {
 public:
  explicit RangeDriver(const DriverSetup& setup)
      : port_(devices::read_serial_port(setup.config, kBaud)), ranges_(setup.stream<ValuesRecord>("range", 16)) {
    status_.identity = Note("example rangefinder");
  }

  [[nodiscard]] std::vector<Port> ports() const override { return {port_}; }
  [[nodiscard]] const DriverStatus& status() const override { return status_; }
  void start(Time /*now*/) override { line_is_whole_ = false; }
  void update(Time /*now*/) override {}
  void close(Time /*now*/) override { status_.state = DriverStatus::State::closed; }

  void receive(std::size_t /*port*/, Bytes bytes, Time arrived) override {
    if (status_.state == DriverStatus::State::closed) return;
    for (const char letter : as_text(bytes)) {
      if (letter == '\n') {
        if (std::exchange(line_is_whole_, true)) take_line(arrived);
        line_.clear();
      } else if (line_.size() < line_.capacity()) {
        line_.push_back(letter);
      }
    }
  }

 private:
  void take_line(Time arrived) {
    std::uint16_t millimetres = 0;
    const char* const last = line_.data() + line_.size();
    const auto [end, error] = std::from_chars(line_.data(), last, millimetres);
    if (error != std::errc() || end != last) {
      ++status_.bad_frames;
      return;
    }
    ranges_.push({arrived, {1e-3 * millimetres}});
    status_.state = DriverStatus::State::ready;
    status_.last_sample = arrived;
    ++status_.samples;
  }

  Port port_;
  Stream<ValuesRecord>& ranges_;
  DriverStatus status_;
  BoundedVector<char, 16> line_;
  bool line_is_whole_ = false;  // The port may have been opened in the middle of one.
};

/// The far end of the wire. Only it may ask the simulated world.
class RangeEmulator final : public Emulator {
 public:
  explicit RangeEmulator(const EmulatorSetup& setup)
      : scene_(setup.world.require<devices::RangeScene>(setup.role, setup.device.origin(), "this needs a raft")),
        noise_m_(setup.config.number("noise_m", 0.002, {0.0, 1.0})),
        random_(setup.seed, setup.role) {}

  [[nodiscard]] LineModel line(std::size_t /*port*/) const override { return {devices::bytes_per_s(kBaud)}; }
  [[nodiscard]] bool can_show(FaultKind /*kind*/) const override { return false; }
  void receive(std::size_t /*port*/, Bytes /*bytes*/, Time /*now*/, EmulatorOutput& /*output*/) override {}

  void advance(Time now, EmulatorOutput& output) override {
    if (now < due_) return;
    due_ = now + 50ms;
    double range_m = 0.0;
    scene_.cast({.first_time = now}, {&range_m, 1});
    output.send(0, as_bytes(fmt::format("{:.0f}\n", 1e3 * (range_m + random_.normal(noise_m_)))), now);
  }

 private:
  const devices::RangeScene& scene_;
  double noise_m_;
  Random random_;
  Time due_;
};

}  // namespace

DeviceType rangefinder() {
  return {.name = "rangefinder",
          .summary = "One range, straight ahead",
          .make_driver = [](const DriverSetup& setup) { return std::make_unique<RangeDriver>(setup); },
          .make_emulator = [](const EmulatorSetup& setup) { return std::make_unique<RangeEmulator>(setup); }};
}

}  // namespace lab
