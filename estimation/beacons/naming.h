#pragma once

#include <array>
#include <cstdint>
#include <span>

#include <boost/container/static_vector.hpp>

#include "estimation/beacons/pose.h"

namespace hil::estimation::beacons {

/// Which light of a picture is which beacon.
class Names {
 public:
  Names() { names_.fill(Light::kUnnamed); }

  /// Of a light that has no name yet, and a beacon that has no light.
  void give(std::size_t light, std::size_t beacon) {
    names_[light] = static_cast<int>(beacon);
    named_ |= std::uint64_t{1} << light;
  }

  [[nodiscard]] std::span<const int> of_lights() const { return names_; }
  [[nodiscard]] bool has(std::size_t light) const { return names_[light] != Light::kUnnamed; }
  [[nodiscard]] std::size_t count() const;
  /// The number of lights to which both give a name.
  [[nodiscard]] std::size_t shared_lights(const Names& other) const;
  /// The number of lights to which both give the same name.
  [[nodiscard]] std::size_t agreements(const Names& other) const;

  bool operator==(const Names&) const = default;

 private:
  std::array<int, kMaxLights> names_;
  std::uint64_t named_ = 0;
};

using Sightings = boost::container::static_vector<Sighting, kMaxLights>;

Sightings sightings_of(const Layout& layout, std::span<const Light> lights, const Names& names);
inline std::span<const Sighting> as_span(const Sightings& sightings) { return {sightings.data(), sightings.size()}; }

/// The names that lights came with. One that two lights claim, such as a beacon and its reflection, goes to neither.
Names given_names(const Layout& layout, std::span<const Light> lights);
/// How many of the lights in `names` came with a name.
std::size_t count_given(const Names& names, std::span<const Light> lights);
/// How many lights may be beacons of this target.
std::size_t count_candidates(std::span<const Light> lights);

/// A beam's edge is not sharp, nor a trial pose exact.
constexpr double kBeamMarginRad = 0.2;
/// What a match is worth besides, where the light came with the beacon's name.
constexpr double kWorthOfName = 10.0;

/// Residuals that are this many times their sigmas are no noise: a name or a reading is wrong.
constexpr double kGrossMisfit = 3.0;

/// Twice the log of the odds that a light which is just where a beacon was expected, give or take this variance on
/// each axis, is that beacon and not a stray.
double worth_of_match(double variance_px2);

/// How many namings that fit `named` lights as well as this one would turn up among as many lights strewn at random.
double chance_namings(const Layout& layout, std::span<const Light> lights, std::size_t named, double rms_px);

/// The fewest lights that geometry can name.
inline std::size_t fewest_to_name(const Aids& aids) { return aids.beacons_needed() == 4 ? 4 : 3; }

struct NamingOptions {
  double sigma_px = 1.0;
  /// The error of the layout and the lens, as a share of the target's size in the picture. It adds to `sigma_px`.
  double model_error = 0.005;
  /// No further three lights are tried after this many three-point problems. Each three take n (n - 1) (n - 2) of them
  /// for n beacons, or one if they have names.
  std::size_t max_trials = 2'000'000;
  std::uint32_t seed = 1;  ///< Picks the order in which lights are tried.
};

struct Naming {
  Names names;
  Eigen::Isometry3d camera_T_target;
  double score = 0.0;  ///< The worth of its matches less the pose's cost.
  double rms_px = 0.0;
};

struct Namings {
  static constexpr std::size_t kMost = 16;
  /// A naming whose score is lower than the best by this much is ruled out.
  static constexpr double kDecisive = 12.0;

  boost::container::static_vector<Naming, kMost> found;  ///< The best first, then those that are not ruled out.
  bool crowded = false;                                  ///< There were more of these than are kept.
};

/// Tells by geometry which lights are which beacons, among stray lights and with beacons hidden. Names that lights
/// already have are kept to, or the light is left out. It takes four beacons, or three with an aid.
///
/// Three lights are laid on every three beacons in turn. Each pose that results is judged by the other lights that it
/// explains, one light to one beacon, and the promising ones are fitted. It does not allocate.
Namings name_lights(const CameraModel& camera, const Layout& layout, std::span<const Light> lights,
                    const Aids& aids = {}, const NamingOptions& options = {});

}  // namespace hil::estimation::beacons
