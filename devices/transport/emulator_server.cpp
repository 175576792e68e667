#include "devices/transport/emulator_server.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "devices/transport/endpoint.h"
#include "devices/transport/port_name.h"
#include "devices/transport/system.h"
#include "devices/transport/wired_simulation.h"
#include "hil/base/real_time.h"

namespace hil::devices {
namespace {

/// How often a port is looked at although `poll` has nothing to say of it: a terminal gives no sign of a new client.
constexpr Duration kLookInterval = 10ms;
/// A longer gap between passes is a stall of this process.
constexpr Duration kStall = 20ms;

/// Carries one port's traffic between its endpoint and its line.
class ServedPort {
 public:
  ServedPort(WiredDevice& device, Line& line, const std::filesystem::path& folder)
      : device_(&device),
        line_(&line),
        endpoint_(line.port().kind == Port::Kind::serial
                      ? make_terminal_endpoint(line, folder / port_name(device.role(), line.port()))
                      : make_socket_endpoint(line)) {}

  [[nodiscard]] const Line& line() const { return *line_; }
  [[nodiscard]] const std::string& address() const { return endpoint_->address(); }

  void watch(std::vector<pollfd>& watched) {
    first_watched_ = watched.size();
    endpoint_->watch(watched);
    watched_count_ = watched.size() - first_watched_;
  }

  /// What has come was sent after `since`.
  void take_in(std::span<const pollfd> watched, Time since, Time now) {
    const bool stirred = std::ranges::any_of(watched.subspan(first_watched_, watched_count_), &pollfd::revents);
    if (!stirred && now - last_look_ < kLookInterval) return;
    last_look_ = now;

    messages_.clear();
    const bool stalled = now - since > kStall;
    const bool present = endpoint_->read(stalled ? since : now, messages_);
    if (stalled) {
      spread(since, now);
    } else {
      for (const auto& message : messages_) line_->send_to_device(message, now);
    }
    if (!present) line_->disconnect();
  }

  void give_out(Time now) {
    endpoint_->write({});
    while (const auto record = line_->receive_from_device(now)) {
      if (record->kind == LinkRecord::Kind::bytes) endpoint_->write(record->bytes);
      if (record->kind == LinkRecord::Kind::lost) endpoint_->drop_client();
    }
    endpoint_->set_plugged(device_->plugged());
  }

 private:
  // Nothing tells when the client sent what piled up during a stall. Taking it all as late would trip an emulated
  // watchdog through no fault of the client's, so it is taken as having come evenly.
  void spread(Time since, Time now) {
    const auto slices = static_cast<std::size_t>((now - since) / 1ms);
    std::vector<Bytes> pieces;
    for (const Bytes message : messages_) {
      const std::size_t size = line_->port().kind == Port::Kind::udp ? message.size() : message.size() / slices + 1;
      for (std::size_t at = 0; at < message.size(); at += size) {
        pieces.push_back(message.subspan(at, std::min(size, message.size() - at)));
      }
    }
    for (std::ptrdiff_t n = 0; n < std::ssize(pieces); ++n) {
      line_->send_to_device(pieces[n], since + (now - since) / std::ssize(pieces) * n);
    }
  }

  WiredDevice* device_;
  Line* line_;
  std::unique_ptr<Endpoint> endpoint_;
  std::size_t first_watched_ = 0;
  std::size_t watched_count_ = 0;
  Time last_look_;
  std::vector<Endpoint::Message> messages_;
};

}  // namespace

struct EmulatorServer::State {
  WiredSimulation simulation;
  const RealClock& clock;
  std::vector<ServedPort> ports;
  std::atomic<bool> stopping = false;
  std::exception_ptr failure;
  std::thread thread;

  void serve() {
    std::vector<pollfd> watched;
    for (Time last_pass = clock.now(); !stopping;) {
      sleep(watched);
      const Time now = clock.now();
      for (ServedPort& port : ports) port.take_in(watched, last_pass, now);
      simulation.advance(now);
      for (ServedPort& port : ports) port.give_out(now);
      last_pass = now;
    }
  }

  /// Until the next step of the plant, the next arrival, or a client's stirring.
  void sleep(std::vector<pollfd>& watched) {
    watched.clear();
    Time wake = simulation.next_step();
    for (ServedPort& port : ports) {
      port.watch(watched);
      wake = std::min(wake, port.line().next_arrival());
    }
    const timespec pause{.tv_nsec = std::clamp(wake - clock.now(), 0ns, kLookInterval).count()};
    ppoll(watched.data(), watched.size(), &pause, nullptr);
  }
};

EmulatorServer::EmulatorServer(Simulation& simulation, const RealClock& clock, const std::filesystem::path& folder)
    : state_(new State{.simulation = WiredSimulation(simulation), .clock = clock}) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw InputError({folder.string()}, "cannot make this folder: " + error.message());
  for (const auto& device : state_->simulation.devices()) {
    for (Line& line : device->lines()) state_->ports.emplace_back(*device, line, std::filesystem::absolute(folder));
  }
  state_->thread = start_background_thread([state = state_.get()] {
    try {
      state->serve();
    } catch (const std::exception&) {
      state->failure = std::current_exception();
    }
  });
}

EmulatorServer::~EmulatorServer() {
  state_->stopping = true;
  if (state_->thread.joinable()) state_->thread.join();
}

std::string EmulatorServer::address(std::string_view role, std::size_t port) const {
  const Line& line = state_->simulation.device(role).lines().at(port);
  const auto served = std::ranges::find_if(state_->ports, [&](const ServedPort& one) { return &one.line() == &line; });
  return served == state_->ports.end() ? "" : served->address();
}

void EmulatorServer::hasten() { hil::hasten(state_->thread.native_handle(), 1); }

void EmulatorServer::stop() {
  state_->stopping = true;
  if (state_->thread.joinable()) state_->thread.join();
  state_->ports.clear();
  if (state_->failure) std::rethrow_exception(std::exchange(state_->failure, nullptr));
}

}  // namespace hil::devices
