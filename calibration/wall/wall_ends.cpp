#include "calibration/wall/wall_ends.h"

#include <algorithm>

namespace hil::calibration {
namespace {

using Eigen::Vector2d;
using estimation::Polyline;
using estimation::Wall;

/// How far from where it was drawn an end is sought.
constexpr double kEndReachM = 0.12;

struct FoundEnd {
  Vector2d point;
  double sigma_m = 0.0;
};

/// Where a beam crosses the line of a piece.
struct Crossing {
  double outward_m;
  Vector2d point;
  bool passed;
};

class EndFinder {
 public:
  EndFinder(std::span<const LaidBeam> beams, double noise_m)
      : beams_(beams), tolerance_m_(std::max(4.0 * noise_m, 0.003)) {}

  /// `lengthened` is one piece that goes on past its `end`, and `inside` a point of it near there.
  [[nodiscard]] FoundEnd find(const Wall& lengthened, const Vector2d& end, const Vector2d& inside) const {
    constexpr long kFewestEachSide = 8;
    std::vector<Crossing> crossings = crossings_near(lengthened, end, (end - inside).normalized());
    std::ranges::sort(crossings, {}, &Crossing::outward_m);
    // The end is the place that leaves the fewest beams on its wrong side.
    long wrong = std::ranges::count(crossings, false, &Crossing::passed);
    long fewest_wrong = wrong;
    long best = 0;
    for (long i = 0; i < std::ssize(crossings); ++i) {
      wrong += crossings[i].passed ? 1 : -1;
      if (wrong < fewest_wrong) best = i + 1;
      fewest_wrong = std::min(fewest_wrong, wrong);
    }
    const long smaller_side = std::min(best, std::ssize(crossings) - best);
    if (smaller_side < kFewestEachSide || 3 * fewest_wrong > smaller_side) return {end};
    const long doubt = std::min(fewest_wrong + 2, smaller_side);
    return {(crossings[best - 1].point + crossings[best].point) / 2,
            (crossings[best + doubt - 1].outward_m - crossings[best - doubt].outward_m) / 2};
  }

 private:
  /// None where the piece runs into another, so that beams end just behind its line.
  [[nodiscard]] std::vector<Crossing> crossings_near(const Wall& lengthened, const Vector2d& end,
                                                     const Vector2d& outward) const {
    std::vector<Crossing> crossings;
    long just_behind = 0;
    for (const LaidBeam& beam : beams_) {
      if (std::abs(estimation::perpendicular(beam.direction).dot(end - beam.origin)) > kEndReachM) continue;
      const estimation::SurfacePoint hit = lengthened.hit(beam.origin, beam.direction);
      const double beyond_m = beam.range_m - hit.distance_m;
      if (beyond_m < -tolerance_m_ || (hit.point - end).norm() > kEndReachM) continue;
      if (std::abs(hit.normal.dot(beam.direction)) < 0.3) continue;
      if (beyond_m > tolerance_m_ && beyond_m < 4.0 * tolerance_m_) ++just_behind;
      crossings.push_back({outward.dot(hit.point - end), hit.point, beyond_m > tolerance_m_});
    }
    if (10 * just_behind > std::ranges::count(crossings, true, &Crossing::passed)) crossings.clear();
    return crossings;
  }

  std::span<const LaidBeam> beams_;
  double tolerance_m_;
};

Wall wall_of_one(const estimation::Parabola& curve) { return Wall({.parabolas = {curve}}); }
Wall wall_of_one(const estimation::Sinusoid& curve) { return Wall({.sinusoids = {curve}}); }

template <class Curve>
std::array<double, 2> end_curve(Curve& curve, const EndFinder& finder) {
  Curve longer = curve;
  longer.min_x_m -= kEndReachM;
  longer.max_x_m += kEndReachM;
  const Wall lengthened = wall_of_one(longer);
  const Polyline line = curve.outline();
  const FoundEnd first = finder.find(lengthened, line.front(), line[1]);
  const FoundEnd last = finder.find(lengthened, line.back(), line[line.size() - 2]);
  if (first.point.x() >= last.point.x()) return {};
  curve.min_x_m = first.point.x();
  curve.max_x_m = last.point.x();
  return {first.sigma_m, last.sigma_m};
}

std::array<double, 2> end_polyline(Polyline& line, const EndFinder& finder) {
  if (line.front() == line.back()) return {};
  const auto move = [&](Vector2d& end, const Vector2d& inside) {
    const Polyline longer{inside, end + kEndReachM * (end - inside).normalized()};
    const FoundEnd found = finder.find(Wall({.polylines = {longer}}), end, inside);
    end = found.point;
    return found.sigma_m;
  };
  return {move(line.front(), line[1]), move(line.back(), line[line.size() - 2])};
}

}  // namespace

std::vector<std::array<double, 2>> find_ends(Wall::Pieces& pieces, std::span<const LaidBeam> beams, double noise_m) {
  const EndFinder finder(beams, noise_m);
  std::vector<std::array<double, 2>> sigmas_m;
  sigmas_m.reserve(pieces.parabolas.size() + pieces.sinusoids.size() + pieces.polylines.size());
  for (estimation::Parabola& curve : pieces.parabolas) sigmas_m.push_back(end_curve(curve, finder));
  for (estimation::Sinusoid& curve : pieces.sinusoids) sigmas_m.push_back(end_curve(curve, finder));
  for (Polyline& line : pieces.polylines) sigmas_m.push_back(end_polyline(line, finder));
  return sigmas_m;
}

}  // namespace hil::calibration
