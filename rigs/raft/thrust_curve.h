#pragma once

#include <array>
#include <vector>

#include "hil/config/section.h"

namespace hil::rigs {

/// A thruster's static thrust against its pulse width: two branches, with a dead band between them.
class ThrustCurve {
 public:
  static constexpr double kNeutralUs = 1500.0;

  struct Point {
    double pulse_us;
    double thrust_n;
  };

  /// Its lower and its upper edge.
  using DeadBand = std::array<double, 2>;

  /// Both coordinates must rise, and the thrust must be negative below neutral and positive above it. The two
  /// points around neutral are the edges of the dead band, with the least thrust that the motor can give.
  explicit ThrustCurve(std::vector<Point> points) : points_(std::move(points)) {}

  /// A Blue Robotics T200 at 12 V.
  static ThrustCurve t200();
  /// The rows of `curve_us_n`, or else the T200.
  static ThrustCurve read(const Section& section);

  /// The curve of one thruster: each branch moved along to start at its edge of `dead_band_us`, and scaled.
  [[nodiscard]] ThrustCurve adjusted(const DeadBand& dead_band_us, double reverse_gain, double forward_gain) const;

  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] DeadBand dead_band_us() const;
  [[nodiscard]] double thrust_n(double pulse_us) const;
  /// The pulse that comes nearest to `thrust_n`. It is never inside the dead band, unless neutral.
  [[nodiscard]] double pulse_us(double thrust_n) const;

  [[nodiscard]] double full_reverse_n() const { return points_.front().thrust_n; }
  [[nodiscard]] double full_forward_n() const { return points_.back().thrust_n; }

 private:
  std::vector<Point> points_;
};

/// Checks a pair of pulse widths that `section` gives under `key`.
ThrustCurve::DeadBand as_dead_band(const std::vector<double>& edges_us, const Section& section, std::string_view key);

}  // namespace hil::rigs
