#include "calibration/wall/wall_fit.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "calibration/signals/encoder_track.h"
#include "hil/base/error.h"
#include "hil/base/progress.h"

namespace hil::calibration {
namespace {

using Eigen::Vector2d;
using Eigen::Vector3d;
using Eigen::VectorXd;
using estimation::LeastSquares;

constexpr std::size_t kRoughBeams = 2000;
constexpr std::size_t kFineBeams = 16'000;
constexpr std::size_t kFewestBeams = 100;
constexpr int kPlacingSize = 7;
constexpr double kLeastNoiseM = 1e-5;
/// A beam that meets the wall at a smaller cosine than this is not used.
constexpr double kGrazing = 0.25;
/// A prior of so many scales leaves alone what the data determine, and keeps the rest where it was.
constexpr double kPriorScales = 30.0;

VectorXd placing_values(const ScanPlacing& placing) {
  const auto& [scanner, carriage, delay_s] = placing;
  return Eigen::Matrix<double, kPlacingSize, 1>(scanner.position.x(), scanner.position.y(), scanner.yaw,
                                                carriage.position.x(), carriage.position.y(), carriage.yaw, delay_s);
}

ScanPlacing as_placing(const double* values) {
  return {{Vector2d(values), values[2]}, {Vector2d(values + 3), values[5]}, values[6]};
}

/// A beam with the face that it is taken to have hit, and the raft's motion at some delay.
struct MatchedBeam {
  RangeReading reading;
  Vector2d end_in_scanner;
  Vector3d pose;
  Vector3d velocity;
  double delay_s;
  WallShape::Hit hit;
  double cosine;  ///< Between the beam and the face's normal, with its sign.

  [[nodiscard]] Vector2d end(const ScanPlacing& placing) const {
    const Vector3d then = pose - (placing.delay_s - delay_s) * velocity;
    return placing.world_T_carriage *
           (estimation::Pose2{then.head<2>(), then.z()} * (placing.raft_T_scanner * end_in_scanner));
  }
};

struct WallState {
  WallShape shape;
  ScanPlacing placing;

  [[nodiscard]] double range_error_m(const MatchedBeam& beam) const {
    const WallShape::Face& face = beam.hit.face;
    return shape.distance(face, shape.parts[face.part].value.data(), shape.parts[face.other_part].value.data(),
                          beam.end(placing)) /
           beam.cosine;
  }

  /// The placing, then the parts.
  [[nodiscard]] VectorXd values() const {
    const VectorXd first = placing_values(placing);
    std::vector<double> all(first.begin(), first.end());
    for (const WallShape::Part& part : shape.parts) all.insert(all.end(), part.value.begin(), part.value.end());
    return VectorXd::Map(all.data(), std::ssize(all));
  }
};

struct Matches {
  std::vector<MatchedBeam> beams;
  double noise_m = 0.0;
  double unexplained_share = 0.0;
};

/// The last count of an encoder flickers at rest, which says nothing of a delay.
Vector3d raft_velocity(const TimeSeries& carriage, double time_s) {
  const Vector3d velocity = carriage.slope_at(time_s, 0.05);
  return velocity.cwiseAbs().maxCoeff() < 0.005 ? Vector3d::Zero() : velocity;
}

/// Keeps the beams within five sigma of the wall, or within `gate_m`.
Matches match(const std::vector<RangeReading>& readings, const TimeSeries& carriage, const WallState& state,
              double gate_m) {
  Matches matches;
  std::vector<double> errors_m;
  double laid_count = 0.0;
  for (const RangeReading& reading : readings) {
    const std::optional<LaidBeam> laid = lay(reading, carriage, state.placing);
    if (!laid) continue;
    const std::optional<WallShape::Hit> hit = state.shape.cast(laid->origin, laid->direction);
    const double cosine = hit ? hit->at.normal.dot(laid->direction) : 1.0;
    if (std::abs(cosine) < kGrazing) continue;
    laid_count += 1.0;
    if (!hit) continue;
    const double time_s = reading.time_s - state.placing.delay_s;
    matches.beams.push_back(
        {reading, reading.range_m * Vector2d(std::cos(reading.angle_rad), std::sin(reading.angle_rad)),
         carriage.at(time_s), raft_velocity(carriage, time_s), state.placing.delay_s, *hit, cosine});
    errors_m.push_back(reading.range_m - hit->at.distance_m);
  }
  if (laid_count < kFewestBeams) {
    throw UndeterminedError(
        "there are next to no scans from while the encoders were read; they must be recorded together, on one clock");
  }
  matches.noise_m = std::max(robust_sigma_of(errors_m), kLeastNoiseM);
  std::erase_if(matches.beams, [&](const MatchedBeam& beam) {
    return std::abs(beam.reading.range_m - beam.hit.at.distance_m) > std::max(gate_m, 5.0 * matches.noise_m);
  });
  if (matches.beams.size() < kFewestBeams) {
    throw UndeterminedError(
        "next to no beams point at the wall; check the rig's 'wall', 'start' and the scanner's 'mount'");
  }
  matches.unexplained_share = 1.0 - static_cast<double>(matches.beams.size()) / laid_count;
  return matches;
}

class WallProblem {
 public:
  /// The beams are added later, and must outlive this.
  WallProblem(const WallState& start, const WallState& drawn, bool keep_shape) : start_(start) {
    const estimation::Pose2 open{Vector2d::Constant(kOpenScanPlaceM), kOpenScanYawRad};
    add_block(placing_values(start.placing), placing_values(drawn.placing),
              placing_values({open, open, kOpenScanDelayS}));
    for (std::size_t i = 0; i < start.shape.parts.size(); ++i) {
      add_block(start.shape.parts[i].value, drawn.shape.parts[i].value, start.shape.parts[i].scales);
      problem_.hold(blocks_.back(), keep_shape);
    }
    if (start.shape.curves() == 0) return;
    const auto size = static_cast<int>(start.shape.parts.front().value.size());
    for (const int index : {size - 2, size - 1}) problem_.hold_parameter(block_of(0), index);
  }

  void add_beam(const MatchedBeam& beam, double noise_m) {
    const WallShape::Face& face = beam.hit.face;
    std::vector blocks{blocks_.front(), block_of(face.part)};
    if (face.kind == WallShape::Face::Kind::segment) blocks.push_back(block_of(face.other_part));
    const auto range = [this, &beam, noise_m](const LeastSquares::Values& values, LeastSquares::Residual residual) {
      const Vector2d end = beam.end(as_placing(values[0].data()));
      residual[0] =
          start_.shape.distance(beam.hit.face, values[1].data(), values.back().data(), end) / (beam.cosine * noise_m);
    };
    problem_.add_residual(1, blocks, range, {estimation::RobustLoss::Kind::huber, 2.5});
  }

  /// No shift or turn of the drawn wall may bring it nearer to the found one, where the beams hit:
  ///   sum over the hits of (n, n . perpendicular(p)) (n . displacement) = 0.
  void pin_on_average(const std::vector<MatchedBeam>& beams) {
    constexpr double kPinM = 1e-6;
    std::map<std::size_t, Eigen::Matrix<double, 3, 2>> pulls;
    const Vector2d centre = beams.front().hit.at.point;
    for (const MatchedBeam& beam : beams) {
      const auto& [face, at, share] = beam.hit;
      const Vector3d rigid(at.normal.x(), at.normal.y(), at.normal.dot(estimation::perpendicular(at.point - centre)));
      for (const auto& [part, weight] : {std::pair(face.part, 1.0 - share), std::pair(face.other_part, share)}) {
        pulls.try_emplace(part, Eigen::Matrix<double, 3, 2>::Zero()).first->second +=
            weight * rigid * at.normal.transpose();
      }
    }
    std::vector<LeastSquares::Block> blocks;
    std::vector<Eigen::MatrixXd> slopes;
    for (const auto& [part, pull] : pulls) {
      blocks.push_back(block_of(part));
      slopes.emplace_back(pull.lazyProduct(start_.shape.steps_of(part)) / (kPinM * static_cast<double>(beams.size())));
    }
    problem_.add_residual(3, blocks, [slopes](const LeastSquares::Values& values, LeastSquares::Residual residual) {
      residual.setZero();
      for (std::size_t i = 0; i < slopes.size(); ++i) residual += slopes[i].lazyProduct(values[i]);
    });
  }

  WallState solve(int iterations) {
    const estimation::LeastSquaresSummary summary =
        problem_.solve({.max_iterations = iterations, .cost_tolerance = 1e-6});
    if (!summary.usable) throw UndeterminedError(fmt::format("the scans could not be fitted: {}", summary.message));
    WallState state{start_.shape, as_placing(problem_.value(blocks_.front()).data())};
    for (std::size_t i = 0; i < state.shape.parts.size(); ++i) state.shape.parts[i].value = problem_.value(block_of(i));
    return state;
  }

  [[nodiscard]] VectorXd sigmas() const { return problem_.uncertainty(blocks_).sigmas(); }

 private:
  void add_block(const VectorXd& value, const VectorXd& drawn, const VectorXd& scales) {
    blocks_.push_back(problem_.add_block(value, scales));
    add_prior(problem_, blocks_.back(), drawn, kPriorScales * scales);
  }
  [[nodiscard]] LeastSquares::Block block_of(std::size_t part) const { return blocks_[1 + part]; }

  WallState start_;
  LeastSquares problem_;
  std::vector<LeastSquares::Block> blocks_;
};

/// What all the fits to one recording share.
struct WallSolver {
  WallState drawn;
  bool keep_shape;

  /// Fits `fitted`, which are some or all of the matches.
  [[nodiscard]] WallState solve(const WallState& start, const Matches& matches, const std::vector<MatchedBeam>& fitted,
                                int iterations, VectorXd* sigmas = nullptr) const {
    WallProblem problem(start, drawn, keep_shape);
    for (const MatchedBeam& beam : fitted) problem.add_beam(beam, matches.noise_m);
    if (!keep_shape && start.shape.curves() == 0) problem.pin_on_average(matches.beams);
    WallState state = problem.solve(iterations);
    if (sigmas != nullptr) *sigmas = problem.sigmas();
    return state;
  }
};

/// The placing first, since a wall of many parts could bend to make up for it.
WallState rough_state(const WallRecording& recording, const WallSolver& solver) {
  const std::vector<RangeReading> few = thinned(recording.ranges, kRoughBeams);
  WallState state = solver.drawn;
  for (const WallSolver& stage : {WallSolver{solver.drawn, true}, solver}) {
    double noise_m = INFINITY;
    for (int round = 0; round < 8; ++round) {
      const Matches matches = match(few, recording.carriage, state, 0.15);
      if (round > 1 && matches.noise_m > 0.9 * noise_m) break;
      noise_m = matches.noise_m;
      state = stage.solve(state, matches, matches.beams, 6);
    }
  }
  return state;
}

/// Most go to the curves, if there are any. The frame rests on the first one's shape, which few beams show poorly.
std::vector<RangeReading> fine_readings(const WallRecording& recording, const WallState& state) {
  std::vector<RangeReading> on_curves;
  std::vector<RangeReading> others;
  for (const RangeReading& reading : recording.ranges) {
    const std::optional<LaidBeam> laid = lay(reading, recording.carriage, state.placing);
    if (!laid) continue;
    const std::optional<WallShape::Hit> hit = state.shape.cast(laid->origin, laid->direction);
    (hit && hit->face.kind != WallShape::Face::Kind::segment ? on_curves : others).push_back(reading);
  }
  others = thinned(others, kFineBeams - std::min(on_curves.size(), 2 * kFineBeams / 3));
  std::vector<RangeReading> readings = thinned(on_curves, kFineBeams - others.size());
  readings.insert(readings.end(), others.begin(), others.end());
  std::ranges::sort(readings, {}, &RangeReading::time_s);
  return readings;
}

}  // namespace

std::optional<LaidBeam> lay(const RangeReading& reading, const TimeSeries& carriage, const ScanPlacing& placing) {
  const double time_s = reading.time_s - placing.delay_s;
  if (!carriage.covers(time_s, time_s, EncoderTrack::kLongestGapS)) return std::nullopt;
  const Vector3d pose = carriage.at(time_s);
  const estimation::Pose2 scanner =
      placing.world_T_carriage * estimation::Pose2{pose.head<2>(), pose.z()} * placing.raft_T_scanner;
  const double angle_rad = scanner.yaw + reading.angle_rad;
  return LaidBeam{scanner.position, {std::cos(angle_rad), std::sin(angle_rad)}, reading.range_m};
}

WallFit fit_wall(const WallRecording& recording, const estimation::Wall::Pieces& drawn, bool keep_shape) {
  const WallSolver solver{{WallShape(drawn), recording.believed}, keep_shape};
  WallState state = rough_state(recording, solver);
  const std::vector<RangeReading> many = fine_readings(recording, state);
  Matches matches = match(many, recording.carriage, state, 0.05);
  state = solver.solve(state, matches, matches.beams, 2);
  matches = match(many, recording.carriage, state, 0.0);
  VectorXd formal;
  state = solver.solve(state, matches, matches.beams, 4, &formal);

  WallFit fit{.shape = state.shape,
              .placing = state.placing,
              .noise_m = matches.noise_m,
              .unexplained_share =
                  match(thinned(recording.ranges, kRoughBeams), recording.carriage, state, 0.0).unexplained_share};
  for (const MatchedBeam& beam : matches.beams) {
    const double error_m = state.range_error_m(beam);
    estimation::SurfacePoint at = beam.hit.at;
    at.normal *= -std::copysign(1.0, beam.cosine);
    fit.residuals.push_back({beam.reading.time_s, at, error_m, error_m * std::abs(beam.cosine)});
  }

  const std::vector<Split> all = splits(matches.beams.size(), 0);
  Progress progress("Checking the wall", all.size());
  std::vector<VectorXd> estimates;
  for (const Split& split : all) {
    // So near the answer the problem is linear, and two steps reach its minimum.
    const WallState other = solver.solve(state, matches, picked(matches.beams, split.kept), 2);
    estimates.push_back(other.values());
    for (const std::size_t index : split.held_out) fit.held_out_m.push_back(other.range_error_m(matches.beams[index]));
    progress.advance();
  }
  const VectorXd sigmas = jackknife_sigmas(formal, estimates);
  fit.placing_sigma = as_placing(sigmas.data());
  // Homing rounds the raft's yaw to a count twice, and no fit can tell that from the scanner's yaw.
  fit.placing_sigma.raft_T_scanner.yaw = std::hypot(sigmas[2], recording.yaw_step_rad / std::sqrt(6.0));
  Eigen::Index first = kPlacingSize;
  for (const WallShape::Part& part : state.shape.parts) {
    fit.part_sigmas.emplace_back(sigmas.segment(first, part.value.size()));
    first += part.value.size();
  }
  return fit;
}

}  // namespace hil::calibration
