#include "estimation/beacons/blink_code.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

namespace hil::estimation::beacons {
namespace {

/// Where the bits begin is not known, so it is tried at this many places within a bit.
constexpr int kBitPhases = 8;
/// Bright over dim, below which a light is steady.
constexpr double kLeastContrast = 1.25;

struct Shades {
  double dim = std::numeric_limits<double>::infinity();
  double bright = 0.0;

  /// 1 for bright, -1 for dim, and 0 for an exposure that caught some of each.
  [[nodiscard]] int vote(double brightness) const {
    const double level = (brightness - dim) / (bright - dim);
    return (level > 0.6 ? 1 : 0) - (level < 0.4 ? 1 : 0);
  }
};

/// Glimpses, folded onto one period.
struct Word {
  std::uint64_t bright = 0;
  std::uint64_t known = 0;
  int votes = 0;
  int outvoted = 0;

  [[nodiscard]] bool consistent() const { return 12 * outvoted <= votes; }
  [[nodiscard]] int errors(std::uint64_t code) const { return std::popcount((code ^ bright) & known); }
};

Word fold(std::span<const Glimpse> glimpses, const Shades& shades, double phase, int length) {
  std::array<int, BlinkCode::kMaxLength> sums{};
  Word word;
  for (const Glimpse& glimpse : glimpses) {
    if (glimpse.brightness < shades.dim) continue;
    const double at = glimpse.at_bits - glimpses.front().at_bits + phase;
    const auto bit = static_cast<int>(at);
    // The true phase may lie between two that are tried.
    if (std::abs(at - bit - 0.5) > 0.5 - 0.5 / kBitPhases) continue;
    const int vote = shades.vote(glimpse.brightness);
    int& sum = sums[bit % length];
    word.votes += std::abs(vote);
    word.outvoted += vote * sum < 0 ? 1 : 0;
    sum += vote;
  }
  for (int bit = 0; bit < length; ++bit) {
    if (sums[bit] != 0) word.known |= std::uint64_t{1} << bit;
    if (sums[bit] > 0) word.bright |= std::uint64_t{1} << bit;
  }
  return word;
}

}  // namespace

struct CodeBook::Reading {
  int name = Light::kUnnamed;  ///< Of a code that fits.
  bool several = false;
  bool legible = false;    ///< At some phase, nearly all bits are known and agree with themselves.
  bool held_fits = false;  ///< To within a bit.
  int least_errors = BlinkCode::kMaxLength;

  [[nodiscard]] bool decided() const { return name != Light::kUnnamed && !several; }
};

CodeBook::CodeBook(const Layout& layout) {
  for (std::size_t i = 0; i < layout.size(); ++i) {
    const BlinkCode& code = layout[i].code;
    length_ = std::max(length_, code.length);
    for (int steps = 0; steps < code.length; ++steps) entries_.push_back({code.from_bit(steps), static_cast<int>(i)});
  }
}

CodeBook::Reading CodeBook::read_as(std::span<const Glimpse> glimpses, int held, bool unseen_is_dim) const {
  Shades shades;
  for (const Glimpse& glimpse : glimpses) {
    if (glimpse.brightness > 0.0 || unseen_is_dim) shades.dim = std::min(shades.dim, glimpse.brightness);
    shades.bright = std::max(shades.bright, glimpse.brightness);
  }
  Reading reading;
  if (!(shades.bright > kLeastContrast * shades.dim)) return reading;

  for (int phase = 0; phase < kBitPhases; ++phase) {
    const Word word = fold(glimpses, shades, (phase + 0.25) / kBitPhases, length_);
    if (!word.consistent()) continue;
    const bool legible = std::popcount(word.known) >= length_ - length_ / 8;
    reading.legible = reading.legible || legible;
    // A phase that puts the glimpses on the edges of bits reads too little to speak for or against anything.
    if (2 * std::popcount(word.known) < length_) continue;
    for (const Entry& entry : entries_) {
      const int errors = word.errors(entry.bits);
      reading.held_fits = reading.held_fits || (entry.name == held && errors <= 1);
      if (!legible) continue;
      reading.least_errors = std::min(reading.least_errors, errors);
      if (errors > 0) continue;
      reading.several = reading.several || (reading.name != Light::kUnnamed && reading.name != entry.name);
      reading.name = entry.name;
    }
  }
  return reading;
}

int CodeBook::read(std::span<const Glimpse> glimpses, int held) const {
  if (glimpses.empty()) return held;
  const double span_bits = glimpses.back().at_bits - glimpses.front().at_bits;
  if (span_bits < length_ - 1.25) return held;
  const Reading shaded = read_as(glimpses, held, false);
  if (shaded.decided()) return shaded.name;

  // A steady light that is hidden for a moment spells a code too, but not twice.
  const bool twice = span_bits > 2.0 * length_ - 2.25;
  const Reading dark = twice ? read_as(glimpses, held, true) : Reading{};
  const bool is_shaded = shaded.legible && shaded.held_fits;
  if (dark.decided() && !is_shaded) return dark.name;
  if (shaded.held_fits || dark.held_fits) return held;

  const Reading& clearest = shaded.legible ? shaded : dark;
  return twice && clearest.legible && clearest.least_errors > 0 ? Light::kForeign : Light::kUnnamed;
}

}  // namespace hil::estimation::beacons
