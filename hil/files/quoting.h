#pragma once

#include <string>
#include <string_view>
#include <vector>

// Users' text, written so that the program which reads it takes it for text.

namespace hil {

/// A quoted cell of a CSV file. One that a spreadsheet would run as a formula gets an apostrophe in front.
std::string csv_text(std::string_view text);

/// One word for Bash, on one line.
std::string shell_word(std::string_view text);
std::string shell_command(const std::vector<std::string>& words);

}  // namespace hil
