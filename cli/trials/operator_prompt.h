#pragma once

#include <string_view>

namespace hil::cli {

/// Shows `question`, and waits for a line on standard input. True for an empty line or a yes. False for anything else,
/// for the end of the input, and on a StopSignal: a rig never starts on a doubt.
bool operator_agrees(std::string_view question);

}  // namespace hil::cli
