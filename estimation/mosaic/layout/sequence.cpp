#include "estimation/mosaic/layout/sequence.h"

#include <algorithm>
#include <utility>

#include "estimation/mosaic/key_frames.h"

namespace hil::estimation::mosaic {
namespace {

/// The weaker ones are held in reserve, for thin overlaps.
constexpr KeypointOptions kThorough{.max_keypoints = 4000};

bool shows_nothing(const Keypoints& keypoints) {
  return std::ssize(keypoints.points) < RegistrationOptions{}.min_matches;
}

/// The ends of a group, and some of its pictures in between.
std::vector<int> probes_of(const std::vector<int>& group) {
  constexpr std::size_t kMostProbes = 8;
  if (group.size() <= kMostProbes) return group;
  std::vector<int> probes(kMostProbes);
  for (std::size_t i = 0; i < kMostProbes; ++i) probes[i] = group[i * (group.size() - 1) / (kMostProbes - 1)];
  return probes;
}

std::optional<Link> link_outwards(const Web& web, const std::vector<int>& group, Groups& groups, Linker& linker) {
  // The effort is bounded, so that a long recording with many stray pictures does not take the square of its length.
  constexpr int kThoroughTries = 120;
  constexpr int kMostTries = 2000;
  const std::vector<int> probes = probes_of(group);
  const int count = static_cast<int>(web.pictures.size());
  int tries = 0;
  for (int step = 2; step < 2 * count && tries < kMostTries; ++step) {
    const int offset = step % 2 == 0 ? -step / 2 : step / 2;
    for (const int probe : probes) {
      const int other = probe + offset;
      if (other < 0 || other >= count || groups.first_of(other) == groups.first_of(probe)) continue;
      if (++tries > kThoroughTries && !linker.promising(web, other, probe)) continue;
      if (auto link = linker.link(web, std::min(other, probe), std::max(other, probe))) return link;
    }
  }
  return std::nullopt;
}

}  // namespace

bool Sequence::add(RecordedPicture picture) {
  const KeypointOptions options = kind_ == Kind::video ? KeypointOptions::fast() : kThorough;
  Keypoints keypoints = find_keypoints(picture.image, CameraModel(picture.intrinsics), options);
  Registration found = register_pair(key_, keypoints.strongest());
  if (!found.accepted() && held_) {
    make_held_key();
    found = register_pair(key_, keypoints.strongest());
  }
  held_.reset();
  if (!found.accepted() || far_from_key(found.displacement))
    return make_key({std::move(picture), std::move(keypoints)});
  web_.pictures.back().followers.push_back(
      {picture.number, picture.intrinsics, keypoints.field, fit_affine(found.matches)});
  held_ = Seen{std::move(picture), std::move(keypoints)};
  return true;
}

Web Sequence::finish() {
  if (held_) make_held_key();
  return std::move(web_);
}

bool Sequence::far_from_key(const Displacement& displacement) const {
  const double share = kind_ == Kind::video ? 0.25 : 0.15;
  return KeyFrameSpacing{.shift = share * key_.field.sizes().minCoeff(), .turn_rad = share}.reached_by(displacement);
}

void Sequence::make_held_key() {
  const std::size_t key = web_.pictures.size() - 1;
  if (make_key(*std::exchange(held_, std::nullopt))) web_.pictures[key].followers.pop_back();
}

bool Sequence::make_key(const Seen& seen) {
  constexpr int kLookBack = 3;
  const RecordedPicture& picture = seen.picture;
  const Keypoints thorough =
      kind_ == Kind::video ? find_keypoints(picture.image, CameraModel(picture.intrinsics), kThorough) : seen.keypoints;
  if (shows_nothing(thorough)) return false;
  linker_.keep(picture.number, thorough);
  web_.pictures.push_back({picture.number, picture.intrinsics, thorough.field, thorough.pixel, picture.altitude});
  key_ = seen.keypoints.strongest();

  const int newest = static_cast<int>(web_.pictures.size()) - 1;
  for (int earlier = newest - 1; earlier >= std::max(newest - kLookBack, 0); --earlier) {
    if (auto link = linker_.link(web_, earlier, newest)) {
      web_.links.push_back(std::move(*link));
      break;
    }
  }
  return true;
}

void join_parts(Web& web, Linker& linker, const StepObserver& observe) {
  Groups groups(web);
  // A group that found nothing is not tried again until it has grown.
  std::set<std::pair<int, std::size_t>> tried;
  for (bool joined = true; joined;) {
    joined = false;
    const std::vector<std::vector<int>> members = groups.members();
    for (std::size_t i = 1; i < members.size(); ++i) {
      if (!tried.emplace(members[i].front(), members[i].size()).second) continue;
      observe("Joining loose pictures", 0);
      std::optional<Link> link = link_outwards(web, members[i], groups, linker);
      if (!link) continue;
      joined = groups.join(link->from, link->to);
      web.links.push_back(std::move(*link));
    }
  }
}

}  // namespace hil::estimation::mosaic
