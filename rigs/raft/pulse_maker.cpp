#include "rigs/raft/pulse_maker.h"

#include <algorithm>
#include <cmath>

#include "hil/log/formats.h"

namespace hil::rigs {

PulseMaker::PulseMaker(const Thrusters& thrusters, Duration period, Recorder& recorder)
    : thrusters_(&thrusters),
      settling_(thrusters.lag_s > 0.0 ? -std::expm1(-to_seconds(period) / thrusters.lag_s) : 1.0),
      lagged_n_(thrusters.layout.size(), 0.0),
      topic_(recorder.topic<ValuesRecord>(kPulsesTopic)) {}

// (own s + 1) / (common s + 1)  =  share + (1 - share) / (common s + 1),  with share = own / common.
AxisValues PulseMaker::pulses_us(const AxisValues& thrusts_n, Time now) {
  AxisValues pulses;
  for (std::size_t i = 0; i < thrusts_n.size(); ++i) {
    const double own_lag_s = thrusters_->layout[i].lag_s;
    const double share = own_lag_s < thrusters_->lag_s ? own_lag_s / thrusters_->lag_s : 1.0;
    lagged_n_[i] += settling_ * (thrusts_n[i] - lagged_n_[i]);
    pulses.push_back(thrusters_->own_curves[i].pulse_us(std::lerp(lagged_n_[i], thrusts_n[i], share)));
  }
  topic_.publish({now, pulses});
  return pulses;
}

void PulseMaker::rest() { std::ranges::fill(lagged_n_, 0.0); }

}  // namespace hil::rigs
