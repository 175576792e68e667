#include "cli/compare/errors.h"

#include <algorithm>

#include "estimation/geometry/angles.h"
#include "estimation/statistics/sample.h"
#include "hil/score/statistics.h"

namespace hil::cli::compare {
namespace {

PoseError error_of(Time time, const Pose& truth, const Pose& estimate) {
  return {time, (estimate.position - truth.position).norm(),
          estimation::degrees(truth.rotation.angularDistance(estimate.rotation))};
}

PoseError error_between(const PosePair& from, const PosePair& to, double scale) {
  Pose estimated = between(from.estimate, to.estimate);
  estimated.position *= scale;
  return error_of(to.time, between(from.truth, to.truth), estimated);
}

/// How far each pair is from the first.
std::vector<double> places_in(Delta::Unit unit, std::span<const PosePair> pairs) {
  if (unit == Delta::Unit::metres) return distances_along(pairs);
  std::vector<double> places(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    places[i] = unit == Delta::Unit::poses ? static_cast<double>(i) : to_seconds(pairs[i].time - pairs[0].time);
  }
  return places;
}

}  // namespace

PoseErrors absolute_errors(std::span<const PosePair> pairs, const Alignment& alignment) {
  PoseErrors errors;
  for (const PosePair& pair : pairs) errors.push_back(error_of(pair.time, pair.truth, alignment(pair.estimate)));
  return errors;
}

PoseErrors relative_errors(std::span<const PosePair> pairs, const Delta& delta, double scale) {
  const std::vector<double> places = places_in(delta.unit, pairs);
  // Ten steps of 0.1 s are one second, however they are rounded.
  const double least = delta.size * (1.0 - 1e-6);
  PoseErrors errors;
  for (std::size_t from = 0, to = 0; from < pairs.size(); ++from) {
    while (to < pairs.size() && places[to] - places[from] < least) ++to;
    if (to == pairs.size()) break;
    errors.push_back(error_between(pairs[from], pairs[to], scale));
  }
  return errors;
}

std::optional<Drift> kitti_drift(std::span<const PosePair> pairs, double scale) {
  const std::vector<double> distances = distances_along(pairs);
  Statistics shift;
  Statistics turn;
  for (std::size_t from = 0; from < pairs.size(); from += 10) {
    for (int hundreds = 1; hundreds <= 8; ++hundreds) {
      const auto to = std::ranges::upper_bound(distances, distances[from] + 100.0 * hundreds);
      if (to == distances.end()) break;
      const PoseError error = error_between(pairs[from], pairs[to - distances.begin()], scale);
      shift.add(error.distance_m / hundreds);
      turn.add(error.angle_deg / hundreds);
    }
  }
  return shift.count() == 0 ? std::nullopt : std::optional(Drift{*shift.mean(), *turn.mean()});
}

std::vector<double> distances_along(std::span<const PosePair> pairs) {
  std::vector<double> distances(pairs.size());
  for (std::size_t i = 1; i < pairs.size(); ++i) {
    distances[i] = distances[i - 1] + (pairs[i].truth.position - pairs[i - 1].truth.position).norm();
  }
  return distances;
}

std::vector<double> values_of(const PoseErrors& errors, double PoseError::* part) {
  std::vector<double> values(errors.size());
  std::ranges::transform(errors, values.begin(), part);
  return values;
}

std::optional<Summary> summarise(std::vector<double> values) {
  if (values.empty()) return std::nullopt;
  Statistics statistics;
  for (const double value : values) statistics.add(value);
  const auto [least, most] = std::ranges::minmax(values);
  const double median = estimation::median_of(std::move(values));
  return Summary{*statistics.rms(), *statistics.mean(), median, *statistics.sigma(), least, most};
}

}  // namespace hil::cli::compare
