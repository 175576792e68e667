#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <nlohmann/json.hpp>

#include "hil/base/interface.h"
#include "hil/files/text_sink.h"

namespace hil {
struct Registry;
}

namespace hil::cli {

enum class ExitCode { done = 0, failed = 1, bad_input = 2, aborted = 3 };

/// What a command has to say. With `--json` the program prints `json`, and otherwise `text`.
struct Outcome {
  ExitCode code = ExitCode::done;
  nlohmann::ordered_json json = nlohmann::ordered_json::object();
  std::string text;
  /// For an object that may be too large to hold: writes it in parts, and is printed in place of `json`.
  std::function<void(const TextSink&)> write_json;
};

/// An argument or option, and the variable that takes its value.
struct Argument {
  using Target = std::variant<bool*, std::string*, std::vector<std::string>*, double*, std::optional<double>*,
                              std::uint64_t*, std::optional<std::uint64_t>*>;

  /// "TRIAL" for a positional argument; "--out DIR" for an option; "--force" for a flag.
  std::string usage;
  std::string help;
  Target target;
  bool required = false;
};

struct Context {
  const Registry& registry;
  bool json = false;  ///< If so, nothing but the outcome may go to standard output.
};

/// One command of the program. To end with a message, throw one of the errors of hil/base/error.h.
class Command : public Interface {
 public:
  virtual std::vector<Argument> arguments() = 0;
  virtual Outcome run(const Context& context) = 0;
};

struct CommandType {
  std::string name;  ///< "run", or "log info" for one of a group.
  std::string summary;
  std::string example;
  std::function<std::unique_ptr<Command>()> make;
};

/// Prints a line on standard error.
void warn(std::string_view text);

}  // namespace hil::cli
