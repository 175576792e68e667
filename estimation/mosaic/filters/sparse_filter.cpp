// The default: the poses of the images as least squares in information form, solved incrementally.

#include <algorithm>
#include <cmath>
#include <unordered_set>
#include <utility>
#include <vector>

#include "estimation/mosaic/filters/elimination_tree.h"
#include "estimation/mosaic/filters/image_grid.h"
#include "estimation/mosaic/filters/measurements.h"
#include "estimation/mosaic/filters/path_model.h"
#include "estimation/mosaic/similarity.h"

namespace hil::estimation::mosaic {
namespace {

using Eigen::Matrix4d;
using Eigen::Vector4d;

constexpr int kMaxRelinearisations = 10;
/// The search ends once so many passes of the vehicle have proved too far away.
constexpr int kMaxPassesRuledOut = 4;
/// A spike passes; a reading that stays means that the floor has changed.
constexpr int kMaxAltitudesRefused = 3;

/// A measurement, kept so that it can be linearised again. Its residual is `whitener` (predicted - `value`).
struct Evidence {
  enum class Of { pose, velocity, manoeuvre, displacement };
  Of of = Of::pose;
  int image = 0;
  int from = 0;
  Vector4d value = Vector4d::Zero();
  Matrix4d whitener;
};

Matrix4d weights(const Vector4d& sigmas) { return sigmas.cwiseInverse().asDiagonal(); }

/// Whether a disc of radius `reach` about the origin can meet the ellipse of `sigmas` about the expected shift.
bool within_window(const Displacement& expected, double reach, double sigmas) {
  const Eigen::Vector2d shift = expected.value.head<2>();
  if (shift.norm() <= reach) return true;
  const Eigen::Vector2d along = shift.normalized();
  return shift.norm() - reach <= sigmas * std::sqrt(along.dot(expected.covariance.topLeftCorner<2, 2>() * along));
}

class SparseFilter final : public Filter {
 public:
  explicit SparseFilter(const FilterOptions& options)
      : options_(options), model_{.frame = options.frame}, tree_(options.frame == Frame::camera ? 1 : 3) {}

  Innovation add(const Step& given) override {
    const bool first = size() == 0;
    const Step step = screened(given, options_.frame, first ? std::nullopt : std::optional(model_.times_s.back()));
    Innovation altitude{.source = kAltitudeSource};
    if (first) {
      start(step);
    } else {
      extend(step);
      if (step.altitude) altitude = fuse(*step.altitude);
    }
    const ImagePose latest = newest();
    altitude_ = std::max(latest.value[kZ], 1e-9);
    grid_.place(size() - 1, latest.value.head<2>());
    if (in_camera_frame() && far_from_origin(wrapped(as_similarity(latest).value - model_.origins.back()))) settle();
    return altitude;
  }

  std::vector<Candidate> candidates() override {
    if (size() == 0) return {};
    const SearchOptions& search = options_.search;
    const int last = size() - 1;
    const double reach = search.reach * altitude_;
    grid_.suit(reach);
    std::vector<Candidate> found;
    std::unordered_set<int> too_far;
    int passes_ruled_out = 0;
    for (const auto& [squared_distance, image] :
         grid_.near(newest().value.head<2>(), search.max_reaches * reach, last - search.skip_recent)) {
      if (std::ssize(found) == search.max_candidates || passes_ruled_out == kMaxPassesRuledOut) break;
      // An image that is tied to a nearer one that was too far has much the same covariance, and is too far as well.
      if ((tied_[image] && too_far.contains(image - 1)) || (tied_[image + 1] && too_far.contains(image + 1))) {
        too_far.insert(image);
        continue;
      }
      tree_.favour(image);
      const Displacement expected = relative(image, last);
      if (within_window(expected, in_camera_frame() ? search.reach : reach, search.sigmas)) {
        found.push_back({image, expected});
      } else {
        too_far.insert(image);
        ++passes_ruled_out;
      }
    }
    return found;
  }

  Innovation cross(int from, int to, const Displacement& measured) override {
    const Displacement expected = relative(from, to);
    const std::optional<Displacement> taken = screened(measured, options_.frame);
    if (!taken || from == to) return {.source = kCrossoverSource};
    Innovation innovation =
        judge_crossover(wrapped(taken->value - expected.value), expected.covariance + taken->covariance,
                        in_camera_frame() ? 4 : 3, options_.gated);
    if (!innovation.accepted()) return innovation;
    // Of the angles that look the same, the one nearest to that expected, however many turns lie between the two.
    const double turn = tree_.evaluate(model_.displacement(from, to)).mean[kYaw] + innovation.residual[kYaw];
    Evidence evidence{Evidence::Of::displacement, to, from, taken->value, whitener(taken->covariance)};
    evidence.value[kYaw] = turn;
    weigh(evidence);
    tree_.update();
    settle();
    return innovation;
  }

  [[nodiscard]] int size() const override { return static_cast<int>(model_.times_s.size()); }

  [[nodiscard]] ImagePose pose(int image) const override {
    require_image(image, size());
    return published(tree_.evaluate(model_.pose(image)));
  }

  [[nodiscard]] std::vector<ImagePose> path() const override {
    const EliminationTree::Marginals marginals(tree_);
    std::vector<ImagePose> poses(size());
    for (int image = 0; image < size(); ++image) poses[image] = published(marginals.evaluate(model_.pose(image)));
    return poses;
  }

  [[nodiscard]] Displacement relative(int from, int to) const override {
    require_image(from, size());
    require_image(to, size());
    const Gaussian expected = tree_.evaluate(model_.displacement(from, to));
    return {wrapped(expected.mean), expected.covariance};
  }

  [[nodiscard]] Vector4d velocity() const override {
    if (size() == 0) return Vector4d::Zero();
    Vector4d rates = tree_.evaluate(model_.velocity(size() - 1)).mean;
    if (in_camera_frame()) rates[kZ] *= altitude_;
    return rates;
  }

 private:
  [[nodiscard]] bool in_camera_frame() const { return options_.frame == Frame::camera; }

  [[nodiscard]] ImagePose published(const Gaussian& pose) const {
    return in_camera_frame() ? as_pose({wrapped(pose.mean), pose.covariance})
                             : ImagePose{wrapped(pose.mean), pose.covariance};
  }

  void add_variable(const Vector4d& origin) {
    model_.origins.push_back(origin);
    tree_.add_variable();
  }

  void start(const Step& step) {
    const ImagePose first = first_pose(options_, step.altitude);
    const Displacement prior = in_camera_frame() ? as_similarity(first) : Displacement{first.value, first.covariance};
    model_.times_s.push_back(step.time_s);
    tied_.push_back(false);
    add_variable(prior.value);
    if (!in_camera_frame()) {
      add_variable(prior.value);
      weigh({.of = Evidence::Of::velocity, .whitener = weights(options_.start_velocity_sigma)});
    }
    weigh({.of = Evidence::Of::pose, .value = prior.value, .whitener = whitener(prior.covariance)});
    tree_.update();
  }

  void extend(const Step& step) {
    const int image = size();
    const Vector4d before = tree_.evaluate(model_.pose(image - 1)).mean;
    const Vector4d shift = step.adjacent ? wrapped(step.adjacent->value) : Vector4d::Zero();
    model_.times_s.push_back(step.time_s);
    tied_.push_back(step.adjacent.has_value());
    // The last control point has a new meaning, now that the interval after it is known.
    if (!in_camera_frame()) linearise_residuals_of({image});
    add_variable(in_camera_frame() ? product(before, shift).value : before + shift);

    if (step.adjacent)
      weigh({Evidence::Of::displacement, image, image - 1, shift, whitener(step.adjacent->covariance)});
    // Beside a match, constant velocity says next to nothing on a straight, and something false in a turn.
    if (!step.adjacent || !in_camera_frame()) {
      weigh({.of = Evidence::Of::manoeuvre,
             .image = image,
             .whitener = weights(model_.manoeuvre_sigma(image, options_))});
    }
    tree_.update();
  }

  Innovation fuse(const Altitude& altitude) {
    const double value = in_camera_frame() ? std::log(altitude.value) : altitude.value;
    const double unit = in_camera_frame() ? altitude.value : 1.0;
    const Gaussian expected = tree_.evaluate(model_.pose(size() - 1));
    Innovation innovation = judge_altitude(unit * (value - expected.mean[kZ]),
                                           unit * unit * expected.covariance(kZ, kZ) + altitude.sigma * altitude.sigma,
                                           options_.gated && altitudes_refused_ < kMaxAltitudesRefused);
    altitudes_refused_ = innovation.test_ratio > 1.0 ? altitudes_refused_ + 1 : 0;
    if (!innovation.accepted()) return innovation;
    const Vector4d row = Vector4d::Unit(kZ);
    weigh({.image = size() - 1, .value = value * row, .whitener = (unit / altitude.sigma * row).asDiagonal()});
    tree_.update();
    return innovation;
  }

  [[nodiscard]] Affine predicted(const Evidence& evidence) const {
    switch (evidence.of) {
      case Evidence::Of::pose:
        return model_.pose(evidence.image);
      case Evidence::Of::velocity:
        return model_.velocity(evidence.image);
      case Evidence::Of::manoeuvre:
        return model_.manoeuvre(evidence.image);
      case Evidence::Of::displacement:
        break;
    }
    return model_.displacement(evidence.from, evidence.image);
  }

  [[nodiscard]] Affine residual(const Evidence& evidence) const {
    Affine result = predicted(evidence);
    result.value = evidence.whitener * (result.value - evidence.value);
    for (Term& term : result.terms) term.jacobian = evidence.whitener * term.jacobian;
    return result;
  }

  void weigh(const Evidence& evidence) {
    evidence_.push_back(evidence);
    tree_.add_residual(residual(evidence));
  }

  void linearise_residuals_of(const std::vector<int>& variables) {
    std::vector<int> indices;
    for (const int variable : variables) {
      const std::span<const int> own = tree_.residuals_of(variable);
      indices.insert(indices.end(), own.begin(), own.end());
    }
    std::ranges::sort(indices);
    indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
    for (const int index : indices) tree_.replace_residual(index, residual(evidence_[index]));
  }

  /// Within these, the terms of second order are some 1e-3 altitudes at worst, and far less for neighbours that moved
  /// together.
  [[nodiscard]] bool far_from_origin(const Vector4d& departure) const {
    return departure.head<2>().norm() > 0.1 * altitude_ || departure.tail<2>().cwiseAbs().maxCoeff() > 0.02;
  }

  /// Gauss-Newton over the part of the path that has moved.
  void settle() {
    for (int round = 0;; ++round) {
      std::vector<int> moved = tree_.propagate({5e-3 * altitude_, 5e-3 * altitude_, 2e-4, 2e-4});
      for (const int variable : moved) {
        // A control point lies half a step from its image, so there the two that share it are placed.
        if (variable < size()) refile(variable);
        if (variable > 0 && !in_camera_frame()) refile(variable - 1);
      }
      std::erase_if(moved, [this](int variable) { return !far_from_origin(tree_.solution(variable)); });
      if (!in_camera_frame() || moved.empty() || round == kMaxRelinearisations) return;
      for (const int variable : moved) {
        model_.origins[variable] += tree_.solution(variable);
        tree_.zero_solution(variable);
      }
      linearise_residuals_of(moved);
      tree_.update();
    }
  }

  void refile(int image) {
    Affine pose = model_.pose(image);
    for (const Term& term : pose.terms) pose.value += term.jacobian * tree_.solution(term.variable);
    grid_.place(image, pose.value.head<2>());
  }

  FilterOptions options_;
  PathModel model_;
  EliminationTree tree_;
  std::vector<Evidence> evidence_;  ///< One for each of the tree's residuals.
  std::vector<bool> tied_;          ///< Whether an image has a displacement from the one before.
  ImageGrid grid_;
  double altitude_ = 1.0;  ///< Of the newest image, when it came.
  int altitudes_refused_ = 0;
};

}  // namespace

std::unique_ptr<Filter> make_sparse_filter(const FilterOptions& options) {
  return std::make_unique<SparseFilter>(options);
}

}  // namespace hil::estimation::mosaic
