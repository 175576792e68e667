#include "estimation/mosaic/layout/web.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace hil::estimation::mosaic {

Groups::Groups(std::size_t pictures) : parents_(pictures) { std::iota(parents_.begin(), parents_.end(), 0); }

Groups::Groups(const Web& web) : Groups(web.pictures.size()) {
  for (const Link& link : web.links) join(link.from, link.to);
}

int Groups::first_of(int picture) {
  while (parents_[picture] != picture) picture = parents_[picture] = parents_[parents_[picture]];
  return picture;
}

bool Groups::join(int a, int b) {
  a = first_of(a);
  b = first_of(b);
  parents_[std::max(a, b)] = std::min(a, b);
  return a != b;
}

std::vector<std::vector<int>> Groups::members() {
  std::map<int, std::vector<int>> by_first;
  for (int picture = 0; picture < std::ssize(parents_); ++picture) by_first[first_of(picture)].push_back(picture);
  std::vector<std::vector<int>> groups;
  groups.reserve(by_first.size());
  for (auto& [first, pictures] : by_first) groups.push_back(std::move(pictures));
  std::ranges::stable_sort(groups, std::greater{}, &std::vector<int>::size);
  return groups;
}

std::vector<Web> split(Web web) {
  std::vector<Web> parts;
  std::vector<std::size_t> part_of(web.pictures.size());
  std::vector<int> index_of(web.pictures.size());
  for (const std::vector<int>& group : Groups(web).members()) {
    Web& part = parts.emplace_back();
    for (const int picture : group) {
      part_of[picture] = parts.size() - 1;
      index_of[picture] = static_cast<int>(part.pictures.size());
      part.pictures.push_back(std::move(web.pictures[picture]));
    }
  }
  for (Link& link : web.links) {
    parts[part_of[link.from]].links.push_back(
        {index_of[link.from], index_of[link.to], link.matches_found, std::move(link.matches)});
  }
  return parts;
}

std::optional<Link> Linker::link(const Web& web, int from, int to) {
  constexpr std::size_t kMostKept = 80;
  const int from_number = web.pictures[from].number;
  const int to_number = web.pictures[to].number;
  if (!tried_.insert(std::minmax(from_number, to_number)).second) return std::nullopt;
  const Keypoints from_points = store_.get(from_number);
  const Keypoints to_points = store_.get(to_number);
  Registration found = register_pair(from_points.strongest(), to_points.strongest());
  // A break in the chain is worth the time that all the keypoints take.
  if (!found.accepted() && std::abs(to - from) == 1) found = register_pair(from_points, to_points);
  if (!found.accepted()) return std::nullopt;
  const std::size_t count = found.matches.size();
  Link link{from, to, static_cast<int>(count), std::vector<Match>(std::min(count, kMostKept))};
  for (std::size_t i = 0; i < link.matches.size(); ++i)
    link.matches[i] = found.matches[i * count / link.matches.size()];
  return link;
}

bool Linker::promising(const Web& web, int from, int to) const {
  constexpr int kStrongest = 450;
  const auto strongest = [&](int picture) { return store_.get(web.pictures[picture].number).strongest(kStrongest); };
  return register_pair(strongest(from), strongest(to), {.min_matches = 5}).verdict != Registration::Verdict::unrelated;
}

bool Partners::take(int other, const Eigen::AlignedBox2d& other_field, PlaneMap own_T_other, double slack) {
  constexpr std::size_t kMostPartners = 10;
  constexpr double kLeastOverlap = 0.1;
  // Pictures this near in the recording are of one pass, and close together they say the same.
  constexpr int kOnePass = 8;
  const Spot centre = own_T_other.shift;
  const auto says_the_same = [&](const std::pair<int, Spot>& taken) {
    return std::abs(taken.first - other) <= kOnePass &&
           std::abs(taken.second - centre) < 0.25 * field_.sizes().minCoeff();
  };
  if (taken_.size() == kMostPartners || std::ranges::any_of(taken_, says_the_same)) return false;
  own_T_other.shift = std::polar(std::max(std::abs(centre) - slack, 0.0), std::arg(centre));
  if (overlap_share(field_, other_field, own_T_other) < kLeastOverlap) return false;
  taken_.emplace_back(other, centre);
  return true;
}

}  // namespace hil::estimation::mosaic
