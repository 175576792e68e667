#pragma once

#include <string>
#include <string_view>

namespace hil {

enum class Ink { red = 31, green = 32, yellow = 33 };

/// Whether `descriptor` is a terminal that can redraw a line.
bool is_terminal(int descriptor);

/// `text` in colour if it is going to a terminal, unless the user has set NO_COLOR.
std::string coloured(std::string_view text, Ink ink, int descriptor);

// Standard error, shared by lines that stay and by one status line beneath them that is redrawn. Any thread may call
// these; the tick may not.

void print_line(std::string_view line);
/// Shows nothing unless standard error is a terminal. An empty text removes the line.
void show_status(std::string_view text);

}  // namespace hil
