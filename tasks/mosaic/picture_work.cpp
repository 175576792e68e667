#include "tasks/mosaic/picture_work.h"

#include "estimation/mosaic/similarity.h"
#include "tasks/mosaic/floor_matcher.h"

namespace hil::tasks {
namespace {

using estimation::mosaic::Displacement;
using estimation::mosaic::Keypoints;

bool is_plausible(const Displacement& match, const Displacement& expected) {
  constexpr double kMostSigmas = 6.0;
  const Eigen::Vector4d surprise = estimation::mosaic::wrapped(match.value - expected.value);
  return (estimation::mosaic::whitener(match.covariance + expected.covariance) * surprise).norm() < kMostSigmas;
}

}  // namespace

std::monostate PictureWork::perform(const PictureJob& job, PictureFindings& findings) {
  using enum PictureFindings::Outcome;
  findings.time = job.picture.time;
  const auto grey = shelf_->find(job.picture.id);
  if (!grey) return {};
  const estimation::Image image{.width = grey->width, .height = grey->height, .pixels = grey->pixels};
  const auto picture = std::make_shared<const Keypoints>(
      estimation::mosaic::find_keypoints(image, *camera_, estimation::mosaic::KeypointOptions::fast()));
  findings = examine(job, *picture);
  unmatched_ = findings.outcome == unmatched ? picture : nullptr;
  if (findings.outcome == key_frame || findings.outcome == unlinked_key_frame) {
    key_frame_ = picture;
    key_pictures_->add(picture);
  }
  return {};
}

PictureFindings PictureWork::examine(const PictureJob& job, const Keypoints& picture) const {
  using enum PictureFindings::Outcome;
  // Where the vehicle stops it gets a key frame too, so that a crossover can place it exactly there.
  constexpr double kShiftAtRest = 0.02;
  const std::optional<Displacement> match =
      key_frame_ ? match_from_above(*key_frame_, picture, floor_slope_) : std::nullopt;
  if (match && is_plausible(*match, job.expected)) {
    const bool far = spacing_.reached_by(*match) || (job.at_rest && match->value.head<2>().norm() > kShiftAtRest);
    return {job.picture.time, far ? key_frame : matched, *match};
  }
  // Silt and noise never match themselves, so two pictures in a row that do are of the floor.
  const bool shows_floor = unmatched_ && match_from_above(*unmatched_, picture, floor_slope_);
  return {job.picture.time, shows_floor ? unlinked_key_frame : unmatched};
}

}  // namespace hil::tasks
