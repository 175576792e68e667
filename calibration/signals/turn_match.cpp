#include "calibration/signals/turn_match.h"

#include <cmath>

namespace hil::calibration {

std::vector<SeenTurn> turns_of(const TimeSeries& summed_rate) {
  std::vector<SeenTurn> turns;
  for (const double time_s : summed_rate.times_s()) {
    if (turns.empty() || time_s - turns.back().time_s >= kTurnSpanS / 2) {
      turns.push_back({time_s, turn_about(summed_rate, time_s)});
    }
  }
  return turns;
}

TurnMatch match_turns(std::span<const SeenTurn> seen, const TimeSeries& summed_gyro, double longest_lag_s) {
  // Some thousands of turns place the peak as well as any number.
  const std::size_t stride = seen.size() / 4000 + 1;
  const auto at_lag = [&](double lag_s) {
    TurnMatch match{lag_s};
    for (std::size_t i = 0; i < seen.size(); i += stride) {
      match.cross += seen[i].turn_rad * turn_about(summed_gyro, seen[i].time_s + lag_s).transpose();
    }
    return match;
  };
  TurnMatch best = at_lag(0.0);
  const auto search = [&](double centre_s, double step_s, int steps) {
    for (int step = -steps; step <= steps; ++step) {
      const TurnMatch match = at_lag(centre_s + step * step_s);
      if (match.cross.squaredNorm() > best.cross.squaredNorm()) best = match;
    }
  };
  search(0.0, kTurnSpanS, static_cast<int>(std::ceil(longest_lag_s / kTurnSpanS)));
  search(best.lag_s, 0.01, 15);
  return best;
}

}  // namespace hil::calibration
