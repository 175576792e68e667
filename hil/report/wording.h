#pragma once

#include <optional>
#include <string>

#include "hil/report/units.h"
#include "hil/score/result.h"

// The words that every form of a result shares, so that they cannot disagree.

namespace hil {

struct CriterionWords {
  std::string limit;     ///< "at most 2 mm"
  std::string measured;  ///< In the limit's unit, with enough digits to tell it from the limit.
  std::string outcome;   ///< "pass", "FAIL" or "not measured"
  bool met = false;
};
CriterionWords in_words(const Criterion& criterion, std::optional<double> value);

/// The unit that suits the criterion's bounds.
DisplayUnit unit_of(const Criterion& criterion);

/// Why the run did not pass, and for an aborted one in which phase and when. Empty for a pass.
std::string why_not_passed(const RunResult& run);

/// "1 run", "3 runs"
std::string count_of(std::size_t count, std::string_view noun);

}  // namespace hil
