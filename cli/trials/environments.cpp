#include "cli/trials/environments.h"

#include <cstdlib>
#include <cstring>

#include "devices/transport/emulator_server.h"
#include "devices/transport/io_thread.h"
#include "devices/transport/virtual_bench.h"

namespace hil::cli {
namespace {

class VirtualEnvironment final : public Environment {
 public:
  explicit VirtualEnvironment(Simulation& simulation) : bench_(simulation) {}

  Clock& clock() override { return clock_; }
  std::unique_ptr<Link> open(const Device& device, std::size_t port) override {
    return bench_.link(device.role(), port);
  }
  void advance(Time now) override { bench_.advance(now); }

 private:
  VirtualClock clock_;
  devices::VirtualBench bench_;
};

/// A server in a temporary folder that goes with it.
class PrivateServer {
 public:
  PrivateServer(Simulation& simulation, const RealClock& clock)
      : folder_(make_folder()), server_(simulation, clock, folder_) {}
  PrivateServer(const PrivateServer&) = delete;
  PrivateServer& operator=(const PrivateServer&) = delete;
  ~PrivateServer() {
    server_.stop();
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  [[nodiscard]] std::string address(const std::string& role, std::size_t port) const {
    return server_.address(role, port);
  }
  void hasten() { server_.hasten(); }

 private:
  static std::string make_folder() {
    std::string pattern = std::filesystem::temp_directory_path() / "hil-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) throw InputError({pattern}, std::strerror(errno));
    return pattern;
  }

  std::filesystem::path folder_;
  devices::EmulatorServer server_;
};

class RealEnvironment final : public Environment {
 public:
  explicit RealEnvironment(Simulation* simulation)
      : server_(simulation != nullptr ? std::make_unique<PrivateServer>(*simulation, clock_) : nullptr), io_(clock_) {}

  Clock& clock() override { return clock_; }
  [[nodiscard]] const RealClock* real_clock() const override { return &clock_; }

  std::unique_ptr<Link> open(const Device& device, std::size_t port) override {
    Port resolved = device.ports()[port];
    if (device.emulated()) resolved.address = server_->address(device.role(), port);
    return io_.open(resolved);
  }
  void hasten_ports(int priority) override {
    io_.hasten(priority);
    if (server_) server_->hasten();
  }

 private:
  RealClock clock_;
  std::unique_ptr<PrivateServer> server_;
  devices::IoThread io_;
};

}  // namespace

std::unique_ptr<Environment> virtual_environment(Simulation& simulation) {
  return std::make_unique<VirtualEnvironment>(simulation);
}

std::unique_ptr<Environment> real_environment(Simulation* simulation) {
  return std::make_unique<RealEnvironment>(simulation);
}

}  // namespace hil::cli
