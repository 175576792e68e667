#include "hil/report/wording.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace hil {
namespace {

constexpr int kMostDigits = 12;

std::string limit_words(const Criterion& criterion, const DisplayUnit& unit) {
  const std::string min = unit.format(criterion.min, 6);
  const std::string max = unit.format(criterion.max, 6);
  if (criterion.min && criterion.max) return min == max ? "exactly " + min : min + " to " + max;
  if (criterion.min) return "at least " + min;
  return criterion.max ? "at most " + max : "any value";
}

int digits_that_tell_apart(const Criterion& criterion, double value, const DisplayUnit& unit) {
  int digits = 3;
  const auto looks_like = [&](std::optional<double> bound) {
    return bound && *bound != value &&
           format_number(*bound * unit.scale, digits) == format_number(value * unit.scale, digits);
  };
  while (digits < kMostDigits && (looks_like(criterion.min) || looks_like(criterion.max))) ++digits;
  return digits;
}

}  // namespace

DisplayUnit unit_of(const Criterion& criterion) {
  return display_unit(criterion.metric,
                      std::max(std::abs(criterion.min.value_or(0.0)), std::abs(criterion.max.value_or(0.0))));
}

CriterionWords in_words(const Criterion& criterion, std::optional<double> value) {
  const DisplayUnit unit = unit_of(criterion);
  if (!value) return {limit_words(criterion, unit), "-", "not measured", false};
  const bool met = criterion.met_by(value);
  return {limit_words(criterion, unit), unit.format(value, digits_that_tell_apart(criterion, *value, unit)),
          met ? "pass" : "FAIL", met};
}

std::string why_not_passed(const RunResult& run) {
  if (run.verdict == Verdict::pass) return {};
  std::string reason = run.reason.empty() ? "no reason was given" : run.reason;
  if (run.verdict == Verdict::fail || run.phase.empty()) return reason;
  return fmt::format("{} (phase {}, after {:.1f} s)", reason, run.phase, run.duration_s);
}

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace hil
