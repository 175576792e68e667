#pragma once

#include <string>
#include <vector>

#include "cli/command.h"

namespace hil::packaging {

std::string man_page(const std::vector<cli::CommandType>& commands);
/// For bash, and for zsh with bashcompinit.
std::string completion_script(const std::vector<cli::CommandType>& commands, const Registry& registry);

}  // namespace hil::packaging
