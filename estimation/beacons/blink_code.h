#pragma once

#include <span>
#include <vector>

#include "estimation/beacons/layout.h"

namespace hil::estimation::beacons {

/// How bright a light was in one picture.
struct Glimpse {
  double at_bits = 0.0;     ///< The time, in bits, from any origin.
  double brightness = 0.0;  ///< 0 where it was not seen.
};

/// The blink codes of a layout, each begun at every bit.
class CodeBook {
 public:
  explicit CodeBook(const Layout& layout);

  /// In bits; 0 where no beacon blinks.
  [[nodiscard]] int length() const { return length_; }

  /// The name of a light that was glimpsed thus, in the order of time, and has so far had the name `held`.
  ///
  /// It is a beacon's if that code alone fits a whole period; Light::kForeign if two periods agree on a code that is
  /// not in the book; and otherwise `held`, unless the glimpses contradict that.
  [[nodiscard]] int read(std::span<const Glimpse> glimpses, int held) const;

 private:
  struct Entry {
    std::uint64_t bits;
    int name;
  };
  struct Reading;

  [[nodiscard]] Reading read_as(std::span<const Glimpse> glimpses, int held, bool unseen_is_dim) const;

  int length_ = 0;
  std::vector<Entry> entries_;
};

}  // namespace hil::estimation::beacons
