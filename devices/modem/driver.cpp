#include "devices/modem/driver.h"

#include <algorithm>
#include <utility>

#include <Eigen/Geometry>

#include "devices/common/driver_health.h"
#include "devices/common/line_watch.h"
#include "devices/common/serial_port.h"
#include "devices/modem/protocol.h"
#include "hil/device/modem_sample.h"

namespace hil::devices::modem {
namespace {

constexpr Duration kAnswerLimit = 500ms;
/// The modem reports on every exchange, even a failed one, so this many periods of silence mean that it has stopped.
constexpr int kSilentPeriods = 3;

class ModemDriver final : public Driver {
 public:
  explicit ModemDriver(const DriverSetup& setup)
      : port_(read_serial_port(setup.config, kBaud)),
        call_{static_cast<unsigned>(setup.config.integer("address", 1, {0, kLastAddress})),
              static_cast<unsigned>(setup.config.duration("period_s", 1s, {0.05, 1e-3 * kLongestPeriodMs}) / 1ms)},
        patience_(kSilentPeriods * call_.period_ms * 1ms + kAnswerLimit),
        output_(setup.output),
        stream_(setup.stream<ModemSample>("fix", 16)),
        health_(setup.output),
        watch_(port_) {}

  [[nodiscard]] std::vector<Port> ports() const override { return {port_}; }
  [[nodiscard]] const DriverStatus& status() const override { return health_; }

  void start(Time now) override {
    parser_.clear();
    if (step_ != Step::closing) call({}, now);
  }

  void receive(std::size_t /*port*/, Bytes bytes, Time arrived) override {
    while (!bytes.empty()) {
      const Bytes before = bytes;
      const std::optional<Parser::Found> found = parser_.next(bytes);
      watch_.heard(before.first(before.size() - bytes.size()));
      if (!found || health_.ended()) continue;
      watch_.understood();
      if (const auto* answer = std::get_if<Acknowledgement>(&found->sentence)) take(*answer, arrived);
      if (const auto* fix = std::get_if<Fix>(&found->sentence)) take(*fix, found->bytes, arrived);
    }
    health_.bad_frames = parser_.bad_frames();
    health_.skipped_bytes = parser_.skipped_bytes();
  }

  void update(Time now) override {
    if (step_ == Step::idle || health_.ended() || now < deadline_) return;
    if (step_ == Step::closing) return close(now);
    call(watch_.diagnosis(), now);
  }

  void close(Time now) override {
    step_ = Step::closing;
    deadline_ = now + kAnswerLimit / 2;
    output_.send(0, as_bytes(encode(Call{call_.address, 0}).view()));
  }

 private:
  enum class Step { idle, calling, listening, closing };

  void call(const Note& why, Time now) {
    health_.set_starting(why);
    step_ = Step::calling;
    deadline_ = now + kAnswerLimit;
    output_.send(0, as_bytes(encode(call_).view()));
  }

  void take(const Acknowledgement& answer, Time arrived) {
    if (step_ == Step::closing && answer.call.period_ms == 0) return health_.set_closed();
    // One that says "stopped" answers the last words of an earlier run.
    if (step_ != Step::calling || answer.call.period_ms == 0) return;
    if (answer.version != kProtocolVersion) {
      return health_.set_failed(
          Note("the modem speaks version {} of the protocol, and this driver {}", answer.version, kProtocolVersion));
    }
    if (answer.call != call_) {
      return health_.set_failed(
          Note("the modem calls address {} every {:g} s, not as asked; set 'address' and 'period_s' to what it can do",
               answer.call.address, 1e-3 * answer.call.period_ms));
    }
    health_.identity = Note("{}, calling {}", std::string_view(answer.name.data(), answer.name.size()), call_.address);
    health_.problem = Note("the modem answers, and has not yet finished an exchange");
    step_ = Step::listening;
    deadline_ = arrived + patience_;
    last_fix_.reset();
  }

  void take(const Fix& fix, std::size_t bytes, Time arrived) {
    if (step_ != Step::listening || fix.address != call_.address) return;
    deadline_ = arrived + patience_;
    if (std::exchange(last_fix_, fix.number) == fix.number) {
      health_.problem = Note("the modem repeats one exchange, so it has frozen; switch it off and on");
      return;
    }
    if (!fix.range_m && !fix.angles) {
      health_.problem =
          Note("the modem works, but vehicle {} does not answer it; check 'address', and that both transducers are wet",
               call_.address);
      return;
    }

    // A line that has held sentences back and lets them go at once must not turn time back.
    const Time measured = arrived - time_on_line(bytes, port_.baud) - fix.age_ms * 1ms;
    ModemSample sample{.time = std::max(measured, health_.last_sample), .range_m = fix.range_m};
    if (fix.angles) {
      const Eigen::Quaterniond attitude(fix.angles->attitude());
      sample.attitude = {attitude.x(), attitude.y(), attitude.z(), attitude.w()};
    }
    health_.set_ready();
    health_.last_sample = sample.time;
    health_.count_sample(sample.time, arrived);
    stream_.push(sample);
  }

  Port port_;
  Call call_;
  Duration patience_;
  DriverOutput& output_;
  Stream<ModemSample>& stream_;
  DriverHealth health_;
  LineWatch watch_;
  Parser parser_;

  Step step_ = Step::idle;
  Time deadline_;
  std::optional<unsigned> last_fix_;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DriverSetup& setup) { return std::make_unique<ModemDriver>(setup); }

}  // namespace hil::devices::modem
