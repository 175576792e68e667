#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "estimation/beacons/naming.h"

namespace hil::estimation::beacons {

std::size_t Names::count() const { return std::popcount(named_); }

std::size_t Names::shared_lights(const Names& other) const { return std::popcount(named_ & other.named_); }

std::size_t Names::agreements(const Names& other) const {
  std::size_t same = 0;
  for (std::size_t i = 0; i < kMaxLights; ++i) same += has(i) && names_[i] == other.names_[i] ? 1 : 0;
  return same;
}

Sightings sightings_of(const Layout& layout, std::span<const Light> lights, const Names& names) {
  Sightings sightings;
  for (std::size_t i = 0; i < std::min(lights.size(), kMaxLights); ++i) {
    if (names.has(i)) sightings.push_back({layout[names.of_lights()[i]].position_m, lights[i].pixel});
  }
  return sightings;
}

Names given_names(const Layout& layout, std::span<const Light> lights) {
  Names names;
  for (std::size_t i = 0; i < std::min(lights.size(), kMaxLights); ++i) {
    const int name = lights[i].name;
    const bool ours = name >= 0 && name < static_cast<int>(layout.size());
    if (ours && std::ranges::count(lights, name, &Light::name) == 1) names.give(i, name);
  }
  return names;
}

std::size_t count_given(const Names& names, std::span<const Light> lights) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < std::min(lights.size(), kMaxLights); ++i) {
    count += names.has(i) && lights[i].name != Light::kUnnamed ? 1 : 0;
  }
  return count;
}

std::size_t count_candidates(std::span<const Light> lights) {
  return lights.size() - std::ranges::count(lights, Light::kForeign, &Light::name);
}

// 2 log(A / (2 pi variance)),  for one stray light in an area A
double worth_of_match(double variance_px2) {
  constexpr double kAreaOfStrayPx2 = 200.0 * 200.0;
  return 2.0 * std::log(kAreaOfStrayPx2 / (2.0 * std::numbers::pi * variance_px2));
}

// Any three lights fit any three beacons in about two ways. The others each find a light nearby with a small
// probability, so the number that do is Poisson's.
double chance_namings(const Layout& layout, std::span<const Light> lights, std::size_t named, double rms_px) {
  if (named <= 3) return std::numeric_limits<double>::infinity();
  Eigen::AlignedBox2d box;
  for (const Light& light : lights) {
    if (light.pixel.allFinite()) box.extend(light.pixel);
  }
  const auto n = static_cast<double>(layout.size());
  const auto m = static_cast<double>(lights.size());
  const auto k = static_cast<double>(named);
  const double near_px2 = 2.0 * rms_px * rms_px * k / (k - 3.0);  // The fit itself has hidden three beacons' worth.
  const double hits = (n - 3.0) * (m - 3.0) * std::numbers::pi * near_px2 / (box.volume() + near_px2 + 1.0);
  double chance = 2.0 * n * (n - 1.0) * (n - 2.0) * m * (m - 1.0) * (m - 2.0) / (k * (k - 1.0) * (k - 2.0));
  for (std::size_t i = 1; i <= named - 3; ++i) chance *= hits / static_cast<double>(i);
  return chance;
}

}  // namespace hil::estimation::beacons
