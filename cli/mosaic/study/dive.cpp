#include "cli/mosaic/study/dive.h"

#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "estimation/geometry/angles.h"
#include "estimation/mosaic/similarity.h"
#include "hil/base/random.h"

namespace hil::cli::mosaic_study {
namespace {

using Eigen::Vector2d;
using Eigen::Vector4d;
using Polyline = std::vector<Vector2d>;

/// Chaikin's corner cutting, which tends to a quadratic spline.
Polyline rounded(Polyline line) {
  for (int round = 0; round < 6; ++round) {
    Polyline cut{line.front()};
    for (std::size_t i = 1; i < line.size(); ++i) {
      cut.emplace_back(0.75 * line[i - 1] + 0.25 * line[i]);
      cut.emplace_back(0.25 * line[i - 1] + 0.75 * line[i]);
    }
    line = std::move(cut);
  }
  return line;
}

Polyline stretched_to(const Vector2d& size, Polyline line) {
  Vector2d low = line.front();
  Vector2d high = low;
  for (const Vector2d& point : line) {
    low = low.cwiseMin(point);
    high = high.cwiseMax(point);
  }
  for (Vector2d& point : line) point = (point - low).cwiseQuotient(high - low).cwiseProduct(size);
  return line;
}

/// An image every step along the line, facing forwards, over a floor that rises and falls.
TruePath images_along(const Polyline& line) {
  TruePath path;
  double ahead_m = 0.0;
  for (std::size_t i = 1; i < line.size(); ++i) {
    const Vector2d piece = line[i] - line[i - 1];
    while (ahead_m < piece.norm()) {
      const Vector2d at = line[i - 1] + ahead_m * piece.normalized();
      const double altitude_m = Dive::kAltitudeM + 0.2 * std::sin(at.x() / 7.0) * std::cos(at.y() / 9.0);
      path.emplace_back(at.x(), at.y(), altitude_m, std::atan2(piece.y(), piece.x()));
      ahead_m += Dive::kStepM;
    }
    ahead_m -= piece.norm();
  }
  return path;
}

}  // namespace

TruePath three_loops() {
  const Polyline corners{{3, 0},   {10, 12}, {19, 22}, {24, 36}, {20, 50}, {7, 50},  {2, 39}, {8, 28}, {22, 27},
                         {36, 26}, {42, 36}, {37, 45}, {29, 40}, {31, 26}, {30, 12}, {19, 4}, {8, 7},  {0, 14}};
  return images_along(stretched_to({40.0, 50.0}, rounded(corners)));
}

TruePath lanes(int images) {
  constexpr int kPerLane = 100;
  TruePath path;
  for (int image = 0; image < images; ++image) {
    const int lane = image / kPerLane;
    const bool back = lane % 2 == 1;
    const int place = back ? kPerLane - 1 - image % kPerLane : image % kPerLane;
    path.emplace_back(Dive::kStepM * place, Dive::kStepM * lane, Dive::kAltitudeM, 0.0);
  }
  return path;
}

Dive::Dive(TruePath truth, mosaic::Frame frame, std::uint64_t seed)
    : truth_(std::move(truth)), frame_(frame), seed_(seed) {}

mosaic::FilterOptions Dive::filter_options(mosaic::Method method) const {
  return {.method = method,
          .frame = frame_,
          .start = truth_.front(),
          .acceleration_sigma = {0.1, 0.1, 0.02, 0.05},
          .search = {.max_candidates = 8}};
}

mosaic::Step Dive::step(int image) const {
  Random random(seed_, fmt::format("altitude {}", image));
  return {kIntervalS * image, image > 0 ? match(image - 1, image) : std::nullopt,
          mosaic::Altitude{truth_[image][mosaic::kZ] + random.normal(kAltimeterSigmaM), kAltimeterSigmaM}};
}

std::optional<mosaic::Displacement> Dive::match(int from, int to) const {
  const double altitude_m = truth_[from][mosaic::kZ];
  Vector4d value = truth_[to] - truth_[from];
  if (value.head<2>().norm() > mosaic::SearchOptions{}.reach * altitude_m) return std::nullopt;
  Vector4d sigmas{kShiftSigmaM, kShiftSigmaM, kLogScaleSigma, estimation::radians(kYawSigmaDeg)};
  if (frame_ == mosaic::Frame::camera) {
    value = mosaic::displacement_between(truth_[from], truth_[to]);
    sigmas.head<2>() /= kAltitudeM;
  }
  Random random(seed_, fmt::format("match {} {}", from, to));
  for (int row = 0; row < 4; ++row) value[row] += random.normal(sigmas[row]);
  return mosaic::Displacement{mosaic::wrapped(value), sigmas.cwiseAbs2().asDiagonal()};
}

std::optional<Crossover> find_crossover(mosaic::Filter& filter, const Dive& dive) {
  const int newest = filter.size() - 1;
  for (const mosaic::Candidate& candidate : filter.candidates()) {
    if (const auto measured = dive.match(candidate.image, newest)) return Crossover{candidate.image, newest, *measured};
  }
  return std::nullopt;
}

}  // namespace hil::cli::mosaic_study
