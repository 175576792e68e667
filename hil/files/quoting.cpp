#include "hil/files/quoting.h"

#include <algorithm>
#include <cctype>

#include <fmt/core.h>

namespace hil {

std::string csv_text(std::string_view text) {
  std::string cell = "\"";
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first != std::string_view::npos && text.find_first_of("=+-@") == first) cell += '\'';
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

std::string shell_word(std::string_view text) {
  const auto is_plain = [](unsigned char letter) {
    return letter < 0x80 &&
           (std::isalnum(letter) != 0 || std::string_view("_-+./:=,@%").find(letter) != std::string::npos);
  };
  const auto is_control = [](unsigned char letter) { return letter < 0x20 || letter == 0x7F; };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);

  std::string word = "'";
  for (const char letter : text) {
    if (letter == '\'') {
      word += R"('\'')";
    } else if (is_control(letter)) {
      word += fmt::format(R"('$'\x{:02x}'')", static_cast<int>(letter));
    } else {
      word += letter;
    }
  }
  return word + '\'';
}

std::string shell_command(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) line.append(line.empty() ? "" : " ").append(shell_word(word));
  return line;
}

}  // namespace hil
