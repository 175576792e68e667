#pragma once

#include <string>
#include <string_view>
#include <vector>

// How the text of a table falls into lines and cells.

namespace hil {

using Cells = std::vector<std::string_view>;

/// The separator that stands for any run of spaces and tabs.
constexpr char kBlanks = ' ';
constexpr std::size_t kMaxTableColumns = 10'000;

std::string_view without_blanks(std::string_view text);

/// Whether `text` begins with a #, other than that of a spreadsheet's error value such as #DIV/0!.
bool is_comment(std::string_view text);

/// Also the comments of MATLAB and C++: "% ..." and "// ...".
bool is_comment_line(std::string_view line);

/// Takes the first line off `text`.
std::string_view take_line(std::string_view& text);

/// Takes the first row off `text`: one line, or more where a quoted cell spans them. The cells come without blanks
/// and quotes around them, and stop one after `max_cells`.
void take_row(std::string_view& text, char separator, Cells& cells, std::size_t max_cells = kMaxTableColumns);

/// The cells of one line, up to the last that is not empty.
Cells cells_of(std::string_view line, char separator, std::size_t max_cells = kMaxTableColumns);

/// The number of cells up to the last one that is not empty.
std::size_t filled_width(const Cells& cells);

/// The start of `text` in quotes, fit for a one-line message.
std::string excerpt(std::string_view text);

}  // namespace hil
