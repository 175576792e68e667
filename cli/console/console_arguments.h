#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/command.h"
#include "hil/console/console.h"

namespace hil::cli {

/// `--serve` and its companion.
class ConsoleArguments {
 public:
  /// `arguments`, followed by these.
  std::vector<Argument> after(std::vector<Argument> arguments);
  /// Nothing without `--serve`. Throws InputError.
  [[nodiscard]] std::optional<console::Access> access() const;

 private:
  std::string where_;
  std::vector<std::string> origins_;
};

/// Null where there is neither `access` nor a terminal, and so nobody to show a run to.
std::unique_ptr<console::Console> open_console(const std::optional<console::Access>& access);

}  // namespace hil::cli
