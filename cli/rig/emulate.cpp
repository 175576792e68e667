#include <thread>

#include "cli/commands.h"
#include "cli/folder_lock.h"
#include "cli/trials/rig_arguments.h"
#include "devices/transport/emulator_server.h"
#include "hil/base/stop_signal.h"
#include "hil/files/text_file.h"
#include "hil/loop/calibrations.h"
#include "hil/loop/simulate.h"
#include "hil/loop/supervisor.h"

namespace hil::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kServedMark =
    "# Written by `hil emulate`: these ports lead to its emulators, while it runs.\n";

struct NoEvents final : Events {
  void report(Severity /*severity*/, std::string_view /*source*/, const Note& /*note*/) noexcept override {}
};

class Emulate final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return rig_arguments_.after({{"RIG", "A shipped rig's name, or a rig file", &rig_, true},
                                 {"--dir DIR", "Folder for the ports' links and for rig.yaml", &folder_, true},
                                 {"--play DEVICE=FILE", "Serve a recording in place of the simulation", &recordings_},
                                 {"--force", "Overwrite a rig.yaml that no emulator wrote", &force_}});
  }

  Outcome run(const Context& context) override {
    TrialFiles files = rig_arguments_.errand(context.registry, rig_, "emulate", "{}");
    Recorder unused_log;
    NoEvents events;
    const Testbed testbed(calibrated_root(files.rig), context.registry, false, unused_log, events);
    const Supervisor reads_the_safety_keys(testbed, events);
    const std::unique_ptr<Simulation> simulation = [&] {
      const Document::AsWritten uncalibrated(files.rig);
      return simulate(testbed, simulation_options(files.trial));
    }();
    files.rig.reject_unknown_keys();

    const fs::path folder = fs::absolute(folder_).lexically_normal();
    const FolderLock lock(folder);
    remove_served_rig(folder / "rig.yaml");
    const StopSignal signals;
    const RealClock clock;
    devices::EmulatorServer server(*simulation, clock, folder);
    if (testbed.real_time().priority > 0) server.hasten();
    write_served_rig(files.rig, *simulation, server, folder);
    fmt::print(stderr, "Serving {} until interrupted. Its rig file is {}\n", testbed.name(),
               (folder / "rig.yaml").string());

    while (!StopSignal::request()) std::this_thread::sleep_for(10ms);
    server.stop();
    return outcome_of(*simulation);
  }

 private:
  [[nodiscard]] SimulationOptions simulation_options(Document& errand) const {
    SimulationOptions options{.seed = rig_arguments_.seed, .every_device = true};
    const Section root = errand.root();
    for (const std::string& fault : root.texts("faults"))
      options.faults.push_back(parse_fault(fault, root.origin("faults")));
    for (const char* key : {"version", "name", "task"}) root.skip(key);
    errand.reject_unknown_keys();
    for (const std::string& recording : recordings_) {
      const std::size_t equals = recording.find('=');
      if (equals == std::string::npos) throw InputError({"--play"}, "expected DEVICE=FILE, not '" + recording + "'");
      options.recordings[recording.substr(0, equals)] = recording.substr(equals + 1);
    }
    return options;
  }

  /// Goes first, so that a script that waits for the file never reads the last emulator's.
  void remove_served_rig(const fs::path& path) const {
    if (!fs::exists(path)) return;
    if (!force_ && !read_text_file(path, 1U << 24U).starts_with(kServedMark)) {
      throw InputError({path}, "exists already; name another folder, or give --force to overwrite");
    }
    fs::remove(path);
  }

  static void write_served_rig(Document rig, const Simulation& simulation, const devices::EmulatorServer& server,
                               const fs::path& folder) {
    for (const Simulation::Device& device : simulation.devices) {
      for (std::size_t port = 0; port < device.ports.size(); ++port) {
        rig.set(fmt::format("devices.{}.{}", device.role, device.ports[port].key),
                yaml_quoted(server.address(device.role, port)), {});
      }
    }
    rig.set("emulated", "true", {});
    for (const auto& [name, contents] : rig.gather_files("served-")) write_file(folder / name, contents);
    write_file(folder / "rig.yaml", std::string(kServedMark) + rig.resolved());
  }

  static Outcome outcome_of(const Simulation& simulation) {
    bool idle = true;
    int trips = 0;
    for (const Simulation::Device& device : simulation.devices) {
      idle = idle && device.emulator->actuators_idle();
      trips += device.emulator->watchdog_trips();
    }
    return {.json = {{"actuators_idle", idle}, {"watchdog_trips", trips}},
            .text = fmt::format("The actuators are {}. Watchdog trips: {}\n", idle ? "idle" : "STILL DRIVEN", trips)};
  }

  std::string rig_;
  std::string folder_;
  std::vector<std::string> recordings_;
  bool force_ = false;
  RigArguments rig_arguments_;
};

}  // namespace

CommandType emulate_command() {
  return {"emulate", "Serve a rig's devices on pseudo-terminals and loopback ports", "hil emulate raft --dir /tmp/raft",
          std::make_unique<Emulate>};
}

}  // namespace hil::cli
