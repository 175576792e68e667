#pragma once

#include <cmath>
#include <cstdlib>
#include <string>

#include <doctest/doctest.h>

namespace hil::test {

/// `fallback` simulated cases, or that many times $HIL_CALIBRATION_TIMES in a long campaign.
inline int calibration_cases(int fallback) {
  const char* const times = std::getenv("HIL_CALIBRATION_TIMES");
  return times == nullptr ? fallback : fallback * std::stoi(times);
}

/// Whether reported standard deviations are neither too small nor so large as to say nothing.
class SigmaTally {
 public:
  void add(double error, double sigma) {
    ++count_;
    if (std::abs(error) <= 3.0 * sigma) ++within_;
    squares_ += (error / sigma) * (error / sigma);
  }

  void check(const std::string& what) const {
    const double rms = std::sqrt(squares_ / count_);
    MESSAGE(what, ": ", within_, " of ", count_, " within 3 sigma; RMS error ", rms, " sigma");
    CHECK(100 * within_ >= 97 * count_);
    CHECK(rms > 0.4);
  }

 private:
  int count_ = 0;
  int within_ = 0;
  double squares_ = 0.0;
};

}  // namespace hil::test
