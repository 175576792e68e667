#include "cli/trials/event_printer.h"

#include <unistd.h>

#include "hil/base/terminal.h"
#include "hil/report/escape.h"

namespace hil::cli {
namespace {

/// A record is the severity, in one byte, and then the text.
std::string event_line(Bytes record) {
  const auto severity = static_cast<Severity>(record.front());
  std::string text = printable(as_text(record.subspan(1)));
  if (severity == Severity::info) return text;
  return coloured(text, severity == Severity::warning ? Ink::yellow : Ink::red, STDERR_FILENO);
}

}  // namespace

EventPrinter::EventPrinter()
    : ring_(1U << 16U, 1024), thread_([this](const std::stop_token& stop) { print_until(stop); }) {}

void EventPrinter::report(Severity severity, std::string_view source, const Note& note) noexcept {
  const Note prefix("{}{}{}: ", static_cast<char>(severity), severity == Severity::warning ? "warning: " : "", source);
  ring_.push(as_bytes(prefix.view()), as_bytes(note.view()));
}

void EventPrinter::print_until(const std::stop_token& stop) {
  for (bool last_pass = false; !last_pass;) {
    last_pass = stop.stop_requested();
    while (const auto record = ring_.pop()) print_line(event_line(*record));
    if (!last_pass) std::this_thread::sleep_for(20ms);
  }
}

}  // namespace hil::cli
