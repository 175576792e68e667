#pragma once

#include <string>
#include <vector>

#include <fmt/core.h>

#include "hil/base/error.h"

namespace hil::cli {

/// Rows that share one defect, to be told in one line.
class OddRows {
 public:
  explicit OddRows(std::string what) : what_(std::move(what)) {}

  void add(const Origin& origin) {
    if (count_++ == 0) first_ = origin;
  }
  [[nodiscard]] std::size_t count() const { return count_; }
  void tell(std::vector<std::string>& warnings) const {
    if (count_ > 0) warnings.push_back(fmt::format("{}: {} ({} in all)", first_.text(), what_, count_));
  }

 private:
  std::string what_;
  Origin first_;
  std::size_t count_ = 0;
};

}  // namespace hil::cli
