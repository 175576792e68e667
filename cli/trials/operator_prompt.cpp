#include "cli/trials/operator_prompt.h"

#include <cerrno>
#include <string>

#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include "hil/base/stop_signal.h"
#include "hil/base/terminal.h"

namespace hil::cli {

bool operator_agrees(std::string_view question) {
  constexpr int kPollMs = 100;
  // A key that was hit during the last run must not start the next, with someone's hands on the rig.
  tcflush(STDIN_FILENO, TCIFLUSH);
  print_line(question);
  std::string answer;
  while (!StopSignal::request()) {
    pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
    const int ready = poll(&input, 1, kPollMs);
    if (ready == 0 || (ready < 0 && errno == EINTR)) continue;
    char letter = 0;
    if (ready < 0 || read(STDIN_FILENO, &letter, 1) != 1) return false;
    if (letter == '\n') return (answer.empty() || answer == "y" || answer == "yes") && !StopSignal::request();
    if (letter != '\r') answer += letter;
  }
  return false;
}

}  // namespace hil::cli
