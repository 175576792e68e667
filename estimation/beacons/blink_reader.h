#pragma once

#include <array>
#include <span>
#include <vector>

#include "estimation/beacons/blink_code.h"

namespace hil::estimation::beacons {

struct BlinkOptions {
  double bit_s = 0.1;  ///< How long a beacon shows each bit, to within about 1 %.
  /// How far a light may be from where it was expected, once the shift that most lights share is taken out.
  double reach_px = 20.0;
};

/// Follows lights from picture to picture, and names each by how it blinks.
///
/// Camera and beacons need share no clock, and pictures may be missing. It takes a picture for each bit, or two where
/// the exposure is a good part of a bit. Only the constructor allocates.
class BlinkReader {
 public:
  BlinkReader(const Layout& layout, const BlinkOptions& options);

  /// Sets the name of each light whose code has been read and that has none. Give it every picture, in the order of
  /// time; lights past kMaxLights are left alone.
  void name(double time_s, std::span<Light> lights);

 private:
  struct Trail {
    bool live = false;
    Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
    Eigen::Vector2d velocity_px_s = Eigen::Vector2d::Zero();
    double seen_s = 0.0;
    int name = Light::kUnnamed;
    std::vector<Glimpse> glimpses;  ///< Of the last two periods.
  };
  /// Where trails are looked for: carried on by `persistence` times their own velocity, and then shifted.
  struct Guess {
    double persistence = 1.0;
    Eigen::Vector2d shift_px = Eigen::Vector2d::Zero();
  };

  [[nodiscard]] Eigen::Vector2d expected(const Trail& trail, const Guess& guess, double time_s) const;
  [[nodiscard]] Guess best_guess(double time_s, std::span<const Light> lights) const;
  /// The trail of each light, or null.
  [[nodiscard]] std::array<Trail*, kMaxLights> link(double time_s, std::span<const Light> lights, const Guess& guess);
  void extend_trails(double time_s, std::span<const Light> lights, const Guess& guess,
                     const std::array<Trail*, kMaxLights>& of_light);
  Trail& begin_trail(double time_s, const Light& light);
  void record(Trail& trail, double time_s, double brightness) const;

  CodeBook book_;
  BlinkOptions options_;
  std::vector<Trail> trails_;
  double first_s_ = 0.0;
  double last_s_;
};

}  // namespace hil::estimation::beacons
