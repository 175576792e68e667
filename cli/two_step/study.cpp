#include "cli/two_step/study.h"

#include <algorithm>
#include <cmath>

#include "hil/base/progress.h"

namespace hil::cli::two_step {
namespace {

/// The paper's test. NaN fails it.
bool plausible(double range_m) { return range_m >= 0.1 && range_m <= 5.0; }

/// `step` takes in one sample after the first, and gives the new belief. Beliefs are in the camera's coordinates.
Track follow(const std::vector<Moment>& moments, planar::Gaussian belief, const auto& step) {
  Track track;
  while (plausible(belief.mean[planar::kRange])) {
    Shown& value = track.value.emplace_back();
    Shown& sigma = track.sigma.emplace_back();
    for (std::size_t n = 0; n < kShownStates.size(); ++n) {
      value[n] = belief.mean[kShownStates[n]];
      sigma[n] = std::sqrt(belief.covariance(kShownStates[n], kShownStates[n]));
    }
    if (track.succeeded()) break;
    belief = step(moments[track.value.size()]);
  }
  return track;
}

void take_in(auto& filter, const Moment& moment) {
  filter.predict(moment.thrust, kPeriodS);
  filter.update(moment.reading, moment.thrust);
}

planar::Gaussian seen_from_camera(const planar::Gaussian& in_world) { return to_camera(in_world, in_world.mean); }

Track by_ekf(const std::vector<Moment>& moments) {
  planar::Filter filter(planar::world_model(), first_state(), {});
  filter.update(moments[0].reading, moments[0].thrust);
  return follow(moments, seen_from_camera(filter.belief()), [&](const Moment& moment) {
    take_in(filter, moment);
    return seen_from_camera(filter.belief());
  });
}

Track by_two_step(const std::vector<Moment>& moments) {
  planar::Filter filter(planar::camera_model(), seen_from_camera(first_state()), {});
  filter.update(moments[0].reading, moments[0].thrust);
  return follow(moments, filter.belief(), [&](const Moment& moment) {
    take_in(filter, moment);
    return filter.belief();
  });
}

Track by_bank(const std::vector<Moment>& moments, const planar::BankOptions& options) {
  planar::FilterBank bank(first_state(), moments[0].reading, moments[0].thrust, {}, options);
  return follow(moments, bank.belief(), [&](const Moment& moment) {
    take_in(bank, moment);
    return bank.belief();
  });
}

/// The true states, with the covariance linearised at them. It succeeds in the valid runs.
Track at_the_limit(const std::vector<Moment>& moments) {
  planar::Filter filter(planar::world_model(), first_state(), {});
  const auto update = [&](const Moment& moment) {
    filter.linearise_at(moment.truth);
    filter.update(moment.reading, moment.thrust);
    filter.linearise_at(moment.truth);
    return seen_from_camera(filter.belief());
  };
  return follow(moments, update(moments[0]), [&](const Moment& moment) {
    filter.predict(moment.thrust, kPeriodS);
    return update(moment);
  });
}

void count_outcome(Method& method, const Track& track, const Track& truth) {
  if (!track.succeeded()) {
    ++method.failures;
    if (truth.succeeded()) ++method.failures_in_valid_runs;
  } else if (truth.succeeded()) {
    method.own_error_m.add(track.value.back()[0] - truth.value.back()[0]);
    method.own_sigma_m.add(track.sigma.back()[0]);
  }
}

void add_common_run(Study& study, const std::array<Track, 3>& tracks, const Track& truth) {
  ++study.common_runs;
  for (std::size_t sample = 0; sample < kSamples; ++sample) {
    for (std::size_t state = 0; state < kShownStates.size(); ++state) {
      study.limit[sample][state].add(truth.sigma[sample][state]);
      for (std::size_t n = 0; n < tracks.size(); ++n) {
        study.methods[n].error[sample][state].add(tracks[n].value[sample][state] - truth.value[sample][state]);
        study.methods[n].sigma[sample][state].add(tracks[n].sigma[sample][state]);
      }
    }
  }
}

}  // namespace

Study run_study(std::uint64_t runs, std::uint64_t seed, const planar::BankOptions& bank) {
  Study study{.runs = runs, .seed = seed};
  Progress progress("Simulating runs", runs);
  for (std::uint64_t run = 1; run <= runs; ++run) {
    const std::vector<Moment> moments = fly(seed, run);
    const Track truth = at_the_limit(moments);
    const std::array tracks{by_ekf(moments), by_two_step(moments), by_bank(moments, bank)};
    progress.advance();

    ++study.outcomes[tracks[Study::kTwoStep].succeeded() ? 0 : 1][tracks[Study::kEkf].succeeded() ? 0 : 1];
    for (std::size_t n = 0; n < tracks.size(); ++n) count_outcome(study.methods[n], tracks[n], truth);
    if (!truth.succeeded()) continue;
    ++study.valid_runs;
    if (!std::ranges::all_of(tracks, &Track::succeeded)) continue;
    add_common_run(study, tracks, truth);
    if (study.example_run) continue;
    study.example_run = run;
    study.example = moments;
    for (std::size_t n = 0; n < tracks.size(); ++n) study.methods[n].example = tracks[n];
  }
  return study;
}

}  // namespace hil::cli::two_step
