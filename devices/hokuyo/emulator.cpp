#include "devices/hokuyo/emulator.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "devices/common/device_clock.h"
#include "devices/common/extra_latency.h"
#include "devices/common/serial_port.h"
#include "devices/hokuyo/optics.h"
#include "devices/hokuyo/scan_request.h"

namespace hil::devices::hokuyo {
namespace {

constexpr std::string_view kModel = "URG-04LX(Hokuyo Automatic Co.,Ltd.)";

/// All that RS, or switching off, forgets.
struct UrgSettings {
  bool laser_on = false;
  bool clock_mode = false;
  bool sensitive = false;
  int baud = 19200;
  int slowing = 0;  ///< CR's number.

  [[nodiscard]] int turns_per_minute() const { return kUrg04lx.turns_per_minute - 6 * slowing; }
};

/// The status with which a tag is refused, if it is.
std::optional<std::string_view> tag_refusal(std::string_view tag) {
  if (tag.size() > 16) return "0G";
  const auto allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::string_view(" ._+-@").find(static_cast<char>(letter)) != std::string::npos;
  };
  if (!std::ranges::all_of(tag, allowed)) return "0H";
  return std::nullopt;
}

class UrgEmulator final : public Emulator {
 public:
  explicit UrgEmulator(const EmulatorSetup& setup)
      : rs232_(setup.config.choice("interface", {"usb", "rs232"}, 0) == 1),
        starts_in_scip1_(setup.config.flag("starts_in_scip1", false)),
        in_scip1_(starts_in_scip1_),
        clock_(setup, 50.0),
        kept_back_(extra_latency(setup, 3ms)),
        optics_(setup),
        turn_start_(from_seconds(Random(setup.seed, setup.role + " motor").uniform(0.0, kUrg04lx.period_s()))) {
    set_motor(0);
  }

  [[nodiscard]] LineModel line(std::size_t /*port*/) const override {
    if (rs232_) return {.bytes_per_s = bytes_per_s(line_baud_), .required_baud = line_baud_};
    return {.bytes_per_s = 1e6};
  }

  [[nodiscard]] bool can_show(FaultKind kind) const override {
    using enum FaultKind;
    return kind == frozen || kind == bias || kind == outliers || kind == clock_jump;
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time now, EmulatorOutput& output) override {
    constexpr std::size_t kLongestRequest = 64;
    for (const char letter : as_text(bytes)) {
      if (letter != '\n' && letter != '\r') {
        if (request_.size() < kLongestRequest) request_.push_back(letter);
      } else if (!request_.empty()) {
        answer(now, output);
        request_.clear();
      }
    }
  }

  void advance(Time now, EmulatorOutput& output) override {
    for (; turn_start_ + sweep_time_ <= now; turn_start_ += period_) {
      const Time done = turn_start_ + sweep_time_;
      // On a slow line, turns go by unsent.
      if (!scans_ || done < line_free_ || !scans_->wants_turn()) continue;
      const Ranges* ranges = optics_.measure(turn_start_, period_);
      if (ranges == nullptr) continue;
      scans_->write(*ranges, clock_ms(turn_start_), reply_);
      output.send(0, as_bytes(reply_), done + kept_back_);
      if (rs232_) line_free_ = done + time_on_line(reply_.size(), line_baud_);
      if (scans_->served()) {
        if (scans_->streams()) settings_.laser_on = false;
        scans_.reset();
      }
    }
  }

  void replugged(Time now) override {
    reset(now);
    in_scip1_ = starts_in_scip1_;
    line_baud_ = settings_.baud;
    request_.clear();
  }

 private:
  [[nodiscard]] std::uint32_t clock_ms(Time time) const {
    return static_cast<std::uint32_t>(clock_.ticks(time, kClockTickS) % (1U << kClockBits));
  }

  void answer(Time now, EmulatorOutput& output) {
    if (in_scip1_) {
      in_scip1_ = request_ != "SCIP2.0";
      if (!in_scip1_) output.send(0, as_bytes("SCIP2.0\n0\n\n"), now);
      return;
    }
    std::string data;
    const std::string_view status = obey(now, data);
    if (status.empty()) return;
    reply_ = request_ + '\n';
    append_line(reply_, status);
    output.send(0, as_bytes(reply_.append(data).append("\n")), now);
    line_baud_ = settings_.baud;  // The reply goes at the old rate.
  }

  /// Gives the status, or nothing where the reply has to wait for a scan.
  std::string_view obey(Time now, std::string& data) {
    const std::string_view line = request_;
    const std::string_view command = line.substr(0, line.find(';'));
    if (const auto refusal = tag_refusal(line.substr(std::min(line.size(), command.size() + 1)))) return *refusal;
    const std::string_view name = command.substr(0, 2);
    const std::string_view parameter = command.substr(name.size());

    if (name == "TM") return obey_clock(parameter, now, data);
    if (command == "RS") return reset(now);
    if (settings_.clock_mode) return "0E";
    if (name == "GD" || name == "GS" || name == "MD" || name == "MS") return obey_scan({line, command}, now);
    if (name == "SS") return obey_baud(parameter);
    if (name == "HS") return obey_sensitivity(parameter);
    if (name == "CR") return obey_motor(parameter);
    if (command == "BM") return std::exchange(settings_.laser_on, true) ? "02" : "00";
    if (command == "QT") return quit();
    return describe(command, now, data) ? "00" : "0E";
  }

  std::string_view quit() {
    scans_.reset();
    settings_.laser_on = false;
    return "00";
  }

  std::string_view reset(Time now) {
    settings_ = {};
    set_motor(0);
    clock_.restart(now);
    return quit();
  }

  std::string_view obey_scan(ScanRequest request, Time now) {
    if (request.status() != "00") return request.status();
    if (!request.streams() && !settings_.laser_on) return "10";
    settings_.laser_on = true;
    if (request.endless()) optics_.stream_begins(now);
    scans_ = std::move(request);
    return scans_->streams() ? "00" : "";
  }

  std::string_view obey_clock(std::string_view code, Time now, std::string& data) {
    if (code == "0") return std::exchange(settings_.clock_mode, true) ? "02" : quit();
    if (code == "2") return std::exchange(settings_.clock_mode, false) ? "00" : "03";
    if (code != "1") return "01";
    if (!settings_.clock_mode) return "04";
    append_clock(data, clock_ms(now));
    return "00";
  }

  std::string_view obey_baud(std::string_view digits) {
    constexpr std::array kRates{19200, 38400, 57600, 115200, 250000, 500000, 750000};
    if (digits.size() != 6) return "0C";
    const auto baud = parse_decimal(digits);
    if (!baud) return "01";
    if (std::ranges::find(kRates, *baud) == kRates.end()) return "02";
    return std::exchange(settings_.baud, *baud) == *baud ? "03" : "00";
  }

  std::string_view obey_sensitivity(std::string_view digit) {
    if (digit != "0" && digit != "1") return "01";
    const bool sensitive = digit == "1";
    return std::exchange(settings_.sensitive, sensitive) == sensitive ? "02" : "00";
  }

  std::string_view obey_motor(std::string_view digits) {
    if (digits.size() != 2) return "0C";
    const auto number = parse_decimal(digits);
    if (!number) return "01";
    if (*number > 10 && *number != 99) return "02";
    if (*number == settings_.slowing) return "03";
    set_motor(*number % 99);
    return "00";
  }

  void set_motor(int slowing) {
    settings_.slowing = slowing;
    period_ = clock_.span(60.0 / settings_.turns_per_minute());
    sweep_time_ = period_ * kUrg04lx.last_step / kUrg04lx.steps_per_turn;
  }

  bool describe(std::string_view command, Time now, std::string& data) const {
    const auto info = [&data](std::string_view key, const auto& value) {
      append_info(data, key, fmt::format("{}", value));
    };
    if (command == "VV") {
      info("VEND", "Hokuyo Automatic Co.,Ltd.");
      info("PROD", "SOKUIKI Sensor URG-04LX");
      info("FIRM", "3.1.04(02/Aug./2007)");
      info("PROT", "SCIP 2.0");
      info("SERI", "EMULATED");
    } else if (command == "PP") {
      info("MODL", kModel);
      info("DMIN", kUrg04lx.min_range_mm);
      info("DMAX", kUrg04lx.max_range_mm);
      info("ARES", kUrg04lx.steps_per_turn);
      info("AMIN", kUrg04lx.first_step);
      info("AMAX", kUrg04lx.last_step);
      info("AFRT", kUrg04lx.front_step);
      info("SCAN", settings_.turns_per_minute());
    } else if (command == "II") {
      info("MODL", kModel);
      info("LASR", settings_.laser_on ? "ON" : "OFF");
      info("SCSP", fmt::format("Initial({}[rpm])<-Default setting by user", settings_.turns_per_minute()));
      info("MESM", settings_.sensitive ? "SENSITIVE" : "CLASSIC");
      info("SBPS", fmt::format("{}[bps]<-Default setting by user", settings_.baud));
      info("TIME", fmt::format("{:06X}", clock_ms(now)));
      info("STAT", "Sensor works well.");
    }
    return !data.empty();
  }

  bool rs232_;
  bool starts_in_scip1_;
  bool in_scip1_;
  DeviceClock clock_;
  Duration kept_back_;
  Optics optics_;
  UrgSettings settings_;
  int line_baud_ = settings_.baud;

  Time turn_start_;
  Duration period_{};
  Duration sweep_time_{};  // From step 0 to the last step.
  Time line_free_;
  std::optional<ScanRequest> scans_;
  std::string request_;
  std::string reply_;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const EmulatorSetup& setup) { return std::make_unique<UrgEmulator>(setup); }

}  // namespace hil::devices::hokuyo
