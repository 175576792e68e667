#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>

namespace hil {

/// Shows how far long work has come and how long the rest will take, on standard error: as a status line on a terminal,
/// and otherwise as a plain line now and then. Work that ends soon shows nothing. Any thread may advance it.
///
///   Progress progress("Matching", pictures.size());
///   for (const auto& picture : pictures) { match(picture); progress.advance(); }
class Progress {
 public:
  enum class Total { exact, at_most };

  /// A `total` of 0 is one that is not known.
  Progress(std::string label, std::uint64_t total, Total kind = Total::exact);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// `remark`, such as "2 failed", follows the figures.
  void advance(std::uint64_t steps = 1, std::string_view remark = {});

 private:
  std::string label_;
  std::uint64_t total_;
  Total kind_;
  bool on_terminal_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  std::uint64_t done_ = 0;
  std::chrono::steady_clock::time_point next_shown_;
};

/// "Matching: 12 of 48 (25 %), 1 min 30 s left"
std::string progress_text(std::string_view label, std::uint64_t done, std::uint64_t total, double elapsed_s,
                          Progress::Total kind = Progress::Total::exact);

/// "45 s", "3 min 20 s", "2 h 05 min"
std::string duration_text(double seconds);

}  // namespace hil
