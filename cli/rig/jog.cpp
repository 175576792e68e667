#include <thread>

#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/trials/connect.h"
#include "cli/trials/event_printer.h"
#include "cli/trials/rig_arguments.h"
#include "hil/base/stop_signal.h"
#include "hil/report/escape.h"
#include "tasks/manual/manual.h"

namespace hil::cli {
namespace {

/// Reads single keys from the terminal on a thread of its own, and turns them into requests.
class Keyboard {
 public:
  explicit Keyboard(tasks::JogRequest& request) : request_(&request) {
    tcgetattr(STDIN_FILENO, &saved_);
    termios keys = saved_;
    keys.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
    keys.c_cc[VMIN] = 1;
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &keys);
    fmt::print(stderr, "Up and down (or w, s) choose what to move. Hold right or left (or d, a) to move it. q ends.\n");
    choose(0);
    thread_ = std::jthread([this](const std::stop_token& stop) { read_until(stop); });
  }
  Keyboard(const Keyboard&) = delete;
  Keyboard& operator=(const Keyboard&) = delete;
  ~Keyboard() {
    thread_ = {};
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &saved_);
  }

 private:
  void read_until(const std::stop_token& stop) {
    std::string last_three = "   ";
    while (!stop.stop_requested() && !request_->quit) {
      pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
      if (poll(&input, 1, 50) <= 0) continue;
      char key = 0;
      if (read(STDIN_FILENO, &key, 1) != 1) key = 'q';
      last_three = last_three.substr(1) + key;
      const bool is_arrow = last_three[0] == '\x1b' && key >= 'A' && key <= 'D';
      take(is_arrow ? "wsda"[key - 'A'] : key);
    }
  }

  void take(char key) {
    if (key == 'q') request_->quit = true;
    if (key == 'w') choose(-1);
    if (key == 's') choose(1);
    // Any other key stops the motion at once.
    press_.direction = static_cast<std::int8_t>(static_cast<int>(key == 'd' || key == '+') -
                                                static_cast<int>(key == 'a' || key == '-'));
    ++press_.serial;
    request_->press = press_;
  }

  void choose(int step) {
    const auto count = static_cast<int>(request_->jogs.size());
    press_.jog = static_cast<std::uint8_t>((press_.jog + count + step) % count);
    std::fputs(printable("Moving: " + request_->jogs[press_.jog].name + "\n").c_str(), stderr);
  }

  tasks::JogRequest* request_;
  tasks::JogRequest::Press press_;
  termios saved_{};
  std::jthread thread_;
};

class JogRig final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return rig_arguments_.after(
        {{"RIG", "A shipped rig's name, or a rig file", &rig_, true},
         {"--enable-motion", "Allow an actuator on a port or socket to move", &options_.enable_motion}});
  }

  Outcome run(const Context& context) override {
    tasks::JogRequest request;
    Registry registry = context.registry;
    registry.tasks.push_back(tasks::jog_task(request));
    EventPrinter printer;
    Run run(rig_arguments_.errand(registry, rig_, "jog", "{kind: jog}"), registry,
            {.seed = rig_arguments_.seed, .listener = &printer});
    request.jogs = run.testbed().rig().description().jogs;
    if (request.jogs.empty()) throw InputError({rig_}, "this kind of rig cannot be jogged");
    const StopSignal signals;
    connect(run, options_);
    if (isatty(STDIN_FILENO) == 0)
      throw InputError("hil jog moves only while a key is held, so it needs a terminal as its input");

    const Keyboard keyboard(request);
    const RunResult result = run.execute();
    return {
        .code = exit_code(result.verdict),
        .json = {{"actuators_idle", result.made_safe}, {"reason", result.reason}},
        .text = printable(result.verdict == Verdict::pass ? "The rig is idle.\n" : "Stopped: " + result.reason + "\n")};
  }

 private:
  std::string rig_;
  RigArguments rig_arguments_;
  CampaignOptions options_{.realtime = true};
};

}  // namespace

CommandType jog_command() {
  return {"jog", "Move one axis, joint or thruster slowly, while a key is held", "hil jog my/rig.yaml --enable-motion",
          std::make_unique<JogRig>};
}

}  // namespace hil::cli
