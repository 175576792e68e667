#include "hil/base/progress.h"

#include <doctest/doctest.h>

namespace hil {
namespace {

TEST_CASE("progress tells how long the rest will take") {
  CHECK(progress_text("Matching", 12, 48, 30.0) == "Matching: 12 of 48 (25 %), 1 min 30 s left");
  CHECK(progress_text("Seconds", 12, 48, 3.0, Progress::Total::at_most) ==
        "Seconds: 12 of at most 48 (25 %), at most 9 s left");
  CHECK(duration_text(45.0) == "45 s");
  CHECK(duration_text(7500.0) == "2 h 05 min");
  CHECK(progress_text("Reading", 7, 0, 3.0).find("left") == std::string::npos);
  CHECK(progress_text("Reading", 0, 9, 3.0).find("left") == std::string::npos);
}

}  // namespace
}  // namespace hil
