#include "hil/base/terminal.h"

#include <cstdio>
#include <cstdlib>
#include <mutex>

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace hil {
namespace {

constexpr std::string_view kClearLine = "\r\x1b[K";

struct StatusLine {
  std::mutex mutex;
  std::string text;
};

StatusLine& status_line() {
  static StatusLine line;
  return line;
}

/// A line that wraps cannot be redrawn.
std::string_view cut_to_width(std::string_view text) {
  winsize size{};
  const std::size_t columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
  std::size_t letters = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool starts_letter = (static_cast<unsigned char>(text[i]) & 0xC0U) != 0x80U;
    if (starts_letter && ++letters == columns) return text.substr(0, i);
  }
  return text;
}

void write_error(const std::string& text) { std::fwrite(text.data(), 1, text.size(), stderr); }

}  // namespace

bool is_terminal(int descriptor) {
  const char* const kind = std::getenv("TERM");
  return isatty(descriptor) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::string coloured(std::string_view text, Ink ink, int descriptor) {
  const char* const refusal = std::getenv("NO_COLOR");
  if (!is_terminal(descriptor) || (refusal != nullptr && *refusal != '\0')) return std::string(text);
  return fmt::format("\x1b[{}m{}\x1b[0m", static_cast<int>(ink), text);
}

void print_line(std::string_view line) {
  StatusLine& status = status_line();
  const std::scoped_lock lock(status.mutex);
  write_error(fmt::format("{}{}\n{}", status.text.empty() ? "" : kClearLine, line, status.text));
}

void show_status(std::string_view text) {
  if (!is_terminal(STDERR_FILENO)) return;
  StatusLine& status = status_line();
  const std::scoped_lock lock(status.mutex);
  if (text.empty() && status.text.empty()) return;
  status.text = cut_to_width(text);
  write_error(fmt::format("{}{}", kClearLine, status.text));
}

}  // namespace hil
