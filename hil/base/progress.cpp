#include "hil/base/progress.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>
#include <unistd.h>

#include "hil/base/terminal.h"

namespace hil {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::milliseconds kRedrawEvery = 200ms;
constexpr std::chrono::milliseconds kPlainLineEvery = 10s;

}  // namespace

Progress::Progress(std::string label, std::uint64_t total, Total kind)
    : label_(std::move(label)),
      total_(total),
      kind_(kind),
      on_terminal_(is_terminal(STDERR_FILENO)),
      next_shown_(started_ + (on_terminal_ ? kRedrawEvery : kPlainLineEvery / 5)) {}

Progress::~Progress() { show_status({}); }

void Progress::advance(std::uint64_t steps, std::string_view remark) {
  const std::scoped_lock lock(mutex_);
  done_ += steps;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_shown_) return;
  next_shown_ = now + (on_terminal_ ? kRedrawEvery : kPlainLineEvery);

  const double elapsed_s = std::chrono::duration<double>(now - started_).count();
  const std::string text =
      fmt::format("{}{}{}", progress_text(label_, done_, total_, elapsed_s, kind_), remark.empty() ? "" : "; ", remark);
  if (on_terminal_) {
    show_status(text);
  } else {
    print_line(text);
  }
}

std::string progress_text(std::string_view label, std::uint64_t done, std::uint64_t total, double elapsed_s,
                          Progress::Total kind) {
  if (total == 0 || done > total) return fmt::format("{}: {} in {}", label, done, duration_text(elapsed_s));
  const double share = static_cast<double>(done) / static_cast<double>(total);
  const std::string_view bound = kind == Progress::Total::at_most ? "at most " : "";
  std::string figures = fmt::format("{}: {} of {}{} ({:.0f} %)", label, done, bound, total, std::floor(100.0 * share));
  if (done == 0 || done == total) return figures;
  return fmt::format("{}, {}{} left", figures, bound, duration_text(elapsed_s * (1.0 - share) / share));
}

std::string duration_text(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::ceil(std::clamp(seconds, 0.0, 1e12)));
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace hil
