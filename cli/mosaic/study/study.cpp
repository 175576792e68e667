#include "cli/mosaic/study/study.h"

#include <functional>

#include "estimation/mosaic/similarity.h"
#include "hil/base/progress.h"

namespace hil::cli::mosaic_study {
namespace {

/// Crossovers fewer images apart than this belong to one crossing of the path.
constexpr int kImagesPerCrossing = 8;

using CrossoverSource = std::function<std::optional<Crossover>(mosaic::Filter&, const Dive&)>;

Flight fly(const Dive& dive, const mosaic::FilterOptions& options, const CrossoverSource& source) {
  const auto filter = mosaic::make_filter(options);
  Flight flight;
  for (int image = 0; image < std::ssize(dive.truth()); ++image) {
    filter->add(dive.step(image));
    const std::optional<Crossover> crossover = source(*filter, dive);
    if (!crossover) continue;
    Poses before = filter->path();
    if (!filter->cross(crossover->from, image, crossover->measured).accepted()) continue;
    if (flight.crossovers.empty() || image - flight.crossovers.back().to >= kImagesPerCrossing) {
      flight.before_crossings.push_back(std::move(before));
    }
    flight.crossovers.push_back(*crossover);
  }
  flight.path = filter->path();
  return flight;
}

/// The displacements added up, as the mosaicking system alone would place its images.
Flight chain(const Dive& dive) {
  const mosaic::FilterOptions options = dive.filter_options(mosaic::Method::sparse);
  mosaic::ImagePose pose{options.start, options.start_sigma.cwiseAbs2().asDiagonal()};
  Flight flight;
  for (int image = 0; image < std::ssize(dive.truth()); ++image) {
    const mosaic::Step step = dive.step(image);
    if (step.adjacent && options.frame == mosaic::Frame::camera) {
      pose = mosaic::moved(pose, *step.adjacent);
    } else if (step.adjacent) {
      pose = {pose.value + step.adjacent->value, pose.covariance + step.adjacent->covariance};
    }
    pose.value[mosaic::kZ] = step.altitude->value;
    pose.covariance.row(mosaic::kZ).setZero();
    pose.covariance.col(mosaic::kZ) = step.altitude->sigma * step.altitude->sigma * Eigen::Vector4d::Unit(mosaic::kZ);
    flight.path.push_back(pose);
  }
  return flight;
}

void add_run(MethodScore& score, const Flight& flight, const TruePath& truth) {
  const auto drift_m = [&](const Poses& path, std::size_t image) {
    return (path[image].value - truth[image]).head<2>().norm();
  };
  if (score.first_run.path.empty()) score.first_run = flight;
  // The first image is placed by definition.
  for (std::size_t image = 1; image < truth.size(); ++image) {
    score.drift_m.add(drift_m(flight.path, image));
    const mosaic::ImagePose& pose = flight.path[image];
    const Eigen::Vector4d error = mosaic::wrapped(pose.value - truth[image]);
    for (int row = 0; row < 4; ++row) {
      const double square = error[row] * error[row] / pose.covariance(row, row);
      score.squared_sigmas.add(square);
      score.within_3_sigma.add(square <= 9.0 ? 1.0 : 0.0);
    }
  }
  score.end_drift_m.add(drift_m(flight.path, truth.size() - 1));
  score.crossings.add(static_cast<double>(flight.before_crossings.size()));
  if (flight.before_crossings.empty()) return;
  const Poses& before = flight.before_crossings.front();
  score.drift_before_first_crossing_m.add(drift_m(before, before.size() - 1));
  score.drift_after_first_crossing_m.add(drift_m(flight.path, before.size() - 1));
}

void run_linear(Study& study, std::uint64_t seed) {
  const Dive dive(study.truth, mosaic::Frame::mosaic, seed);
  const Flight dense = fly(dive, dive.filter_options(mosaic::Method::dense), find_crossover);

  // To be compared digit by digit, the sparse filter must fuse just what the dense one did.
  mosaic::FilterOptions options = dive.filter_options(mosaic::Method::sparse);
  options.gated = false;
  const Flight sparse = fly(dive, options, [&dense](mosaic::Filter& filter, const Dive& /*dive*/) {
    const auto same = std::ranges::find(dense.crossovers, filter.size() - 1, &Crossover::to);
    return same == dense.crossovers.end() ? std::nullopt : std::optional(*same);
  });
  for (std::size_t image = 0; image < study.truth.size(); ++image) {
    const mosaic::ImagePose& a = dense.path[image];
    const mosaic::ImagePose& b = sparse.path[image];
    study.state_difference.add(mosaic::wrapped(a.value - b.value).cwiseAbs().maxCoeff<Eigen::PropagateNaN>());
    study.covariance_difference.add((a.covariance - b.covariance).cwiseAbs().maxCoeff<Eigen::PropagateNaN>());
  }
  add_run(study.linear.unsmoothed, chain(dive), study.truth);
  add_run(study.linear.dense, dense, study.truth);
  add_run(study.linear.sparse, sparse, study.truth);
}

void run_camera(Study& study, std::uint64_t seed) {
  const Dive dive(study.truth, mosaic::Frame::camera, seed);
  add_run(study.camera.unsmoothed, chain(dive), study.truth);
  add_run(study.camera.dense, fly(dive, dive.filter_options(mosaic::Method::dense), find_crossover), study.truth);
  add_run(study.camera.sparse, fly(dive, dive.filter_options(mosaic::Method::sparse), find_crossover), study.truth);
}

}  // namespace

Study run_study(std::uint64_t runs, std::uint64_t first_seed) {
  const MethodScore unsmoothed{"unsmoothed", "Not smoothed"};
  const MethodScore paper{"paper", "The paper's filter"};
  Study study{.runs = runs,
              .first_seed = first_seed,
              .truth = three_loops(),
              .linear = {unsmoothed, paper, {"sparse", "Its sparse form"}},
              .camera = {unsmoothed, paper, {"default", "The default"}}};
  Progress progress("Diving", runs);
  for (std::uint64_t run = 0; run < runs; ++run) {
    run_linear(study, first_seed + run);
    run_camera(study, first_seed + run);
    progress.advance();
  }
  return study;
}

}  // namespace hil::cli::mosaic_study
