#include "estimation/beacons/blink_reader.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include <boost/container/static_vector.hpp>

namespace hil::estimation::beacons {
namespace {

constexpr std::size_t kMostTrails = 2 * kMaxLights;
/// Of a faster camera, some pictures are passed over.
constexpr std::size_t kMostGlimpsesPerBit = 8;

double nearest_light_px2(const Eigen::Vector2d& pixel, std::span<const Light> lights, double most_px2) {
  for (const Light& light : lights) most_px2 = std::min(most_px2, (light.pixel - pixel).squaredNorm());
  return most_px2;
}

}  // namespace

BlinkReader::BlinkReader(const Layout& layout, const BlinkOptions& options)
    : book_(layout), options_(options), trails_(kMostTrails), last_s_(-std::numeric_limits<double>::infinity()) {
  for (Trail& trail : trails_) trail.glimpses.reserve(2 * kMostGlimpsesPerBit * (book_.length() + 1));
}

Eigen::Vector2d BlinkReader::expected(const Trail& trail, const Guess& guess, double time_s) const {
  return trail.pixel + guess.persistence * (time_s - last_s_) * trail.velocity_px_s + guess.shift_px;
}

// A camera that jerks moves all lights alike, and by more than they are apart. So a few trails propose each light as
// their own, and the shift that suits the others best is taken.
BlinkReader::Guess BlinkReader::best_guess(double time_s, std::span<const Light> lights) const {
  constexpr std::size_t kProposers = 3;
  const double reach_px2 = options_.reach_px * options_.reach_px;
  boost::container::static_vector<const Trail*, kMostTrails> recent;
  for (const Trail& trail : trails_) {
    if (trail.live && trail.seen_s == last_s_) recent.push_back(&trail);
  }
  const auto misfit = [&](const Guess& guess, double enough) {
    // A shift can always put one trail on a light, so it must do better than that.
    double sum = guess.shift_px.isZero(0.0) ? 0.0 : 1.5 * options_.reach_px;
    for (std::size_t i = 0; i < recent.size() && sum < enough; ++i) {
      sum += std::sqrt(nearest_light_px2(expected(*recent[i], guess, time_s), lights, reach_px2));
    }
    return sum;
  };
  Guess best;
  double least = misfit(best, std::numeric_limits<double>::infinity());
  for (std::size_t i = 0; i < recent.size(); i += 1 + recent.size() / (kProposers + 1)) {
    for (const Light& light : lights) {
      for (const double persistence : {1.0, 0.0}) {
        const Guess guess{persistence, light.pixel - expected(*recent[i], {persistence}, time_s)};
        const double sum = guess.shift_px.allFinite() ? misfit(guess, least) : least;
        if (sum < least) std::tie(best, least) = std::pair(guess, sum);
      }
    }
  }
  return best;
}

std::array<BlinkReader::Trail*, kMaxLights> BlinkReader::link(double time_s, std::span<const Light> lights,
                                                              const Guess& guess) {
  // Distance, trail and light. A trail that has been dark is less sure of its place, so it yields to one that was seen.
  boost::container::static_vector<std::tuple<double, std::size_t, std::size_t>, 8 * kMostTrails> pairs;
  for (std::size_t t = 0; t < trails_.size(); ++t) {
    if (!trails_[t].live) continue;
    const Eigen::Vector2d pixel = expected(trails_[t], guess, time_s);
    const double handicap_px = trails_[t].seen_s == last_s_ ? 0.0 : 0.25 * options_.reach_px;
    for (std::size_t i = 0; i < lights.size() && pairs.size() < pairs.capacity(); ++i) {
      const double distance_px = (lights[i].pixel - pixel).norm();
      if (distance_px < options_.reach_px) pairs.emplace_back(distance_px + handicap_px, t, i);
    }
  }
  std::ranges::sort(pairs);
  std::array<Trail*, kMaxLights> of_light{};
  std::array<bool, kMostTrails> taken{};
  for (const auto& [distance_px, trail, light] : pairs) {
    if (taken[trail] || of_light[light] != nullptr) continue;
    taken[trail] = true;
    of_light[light] = &trails_[trail];
  }
  return of_light;
}

BlinkReader::Trail& BlinkReader::begin_trail(double time_s, const Light& light) {
  Trail& trail = *std::ranges::min_element(trails_, {}, [](const Trail& t) { return std::pair(t.live, t.seen_s); });
  trail.live = true;
  trail.pixel = light.pixel;
  trail.velocity_px_s.setZero();
  trail.seen_s = time_s;
  trail.name = Light::kUnnamed;
  trail.glimpses.clear();
  return trail;
}

void BlinkReader::record(Trail& trail, double time_s, double brightness) const {
  std::vector<Glimpse>& glimpses = trail.glimpses;
  const double at_bits = (time_s - first_s_) / options_.bit_s;
  std::erase_if(glimpses, [&](const Glimpse& old) { return at_bits - old.at_bits > 2.0 * book_.length() - 0.25; });
  if (!glimpses.empty() && (at_bits - glimpses.back().at_bits) * kMostGlimpsesPerBit < 1.0) return;
  glimpses.push_back({at_bits, brightness});
}

void BlinkReader::extend_trails(double time_s, std::span<const Light> lights, const Guess& guess,
                                const std::array<Trail*, kMaxLights>& of_light) {
  // A light that is dark is taken to have moved as those did that were seen.
  Eigen::Vector2d drift_px = Eigen::Vector2d::Zero();
  int steady = 0;
  for (std::size_t i = 0; i < lights.size(); ++i) {
    if (of_light[i] == nullptr || of_light[i]->seen_s < last_s_) continue;
    drift_px += (lights[i].pixel - expected(*of_light[i], guess, time_s) - drift_px) / ++steady;
  }
  for (Trail& trail : trails_) {
    if (!trail.live) continue;
    const auto light = static_cast<std::size_t>(std::ranges::find(of_light, &trail) - of_light.begin());
    const bool seen = light < lights.size();
    const Eigen::Vector2d foreseen = expected(trail, guess, time_s);
    trail.velocity_px_s = (foreseen - trail.pixel) / (time_s - last_s_);
    trail.pixel = seen ? lights[light].pixel : Eigen::Vector2d(foreseen + drift_px);
    trail.velocity_px_s += 0.5 * (trail.pixel - foreseen) / (time_s - (seen ? trail.seen_s : last_s_));
    if (seen) trail.seen_s = time_s;
    record(trail, time_s, seen ? lights[light].brightness : 0.0);
    if (seen) trail.name = book_.read(trail.glimpses, trail.name);
  }
}

void BlinkReader::name(double time_s, std::span<Light> lights) {
  if (book_.length() == 0 || !std::isfinite(time_s) || time_s <= last_s_) return;
  lights = lights.first(std::min(lights.size(), kMaxLights));
  if (!std::isfinite(last_s_)) first_s_ = time_s;
  for (Trail& trail : trails_) trail.live = trail.live && time_s - trail.seen_s <= book_.length() * options_.bit_s;

  const Guess guess = best_guess(time_s, lights);
  const std::array<Trail*, kMaxLights> of_light = link(time_s, lights, guess);
  extend_trails(time_s, lights, guess, of_light);
  for (std::size_t i = 0; i < lights.size(); ++i) {
    if (of_light[i] == nullptr) {
      record(begin_trail(time_s, lights[i]), time_s, lights[i].brightness);
    } else if (lights[i].name == Light::kUnnamed) {
      lights[i].name = of_light[i]->name;
    }
  }
  last_s_ = time_s;
}

}  // namespace hil::estimation::beacons
