#include "cli/console/console_arguments.h"

#include <unistd.h>

#include "hil/base/error.h"
#include "hil/base/terminal.h"

namespace hil::cli {

std::vector<Argument> ConsoleArguments::after(std::vector<Argument> arguments) {
  arguments.push_back(
      {"--serve PORT", "Run in real time with a live console, on loopback or at ADDRESS:PORT; 0 is any port", &where_});
  arguments.push_back(
      {"--allow-origin URL", "Let this site, such as Foxglove's, read the console's WebSocket", &origins_});
  return arguments;
}

std::optional<console::Access> ConsoleArguments::access() const {
  if (!where_.empty()) return console::Access::parse(where_, origins_);
  if (!origins_.empty()) throw InputError("--allow-origin needs --serve");
  return std::nullopt;
}

std::unique_ptr<console::Console> open_console(const std::optional<console::Access>& access) {
  return access || is_terminal(STDERR_FILENO) ? std::make_unique<console::Console>(access) : nullptr;
}

}  // namespace hil::cli
