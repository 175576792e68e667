#include "estimation/mosaic/layout/layout.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimation/mosaic/filters/image_grid.h"
#include "estimation/mosaic/layout/refinement.h"
#include "estimation/mosaic/layout/shape.h"
#include "estimation/mosaic/similarity.h"

namespace hil::estimation::mosaic {
namespace {

/// As a share of the picture's diagonal.
double link_miss(const Web& web, const Arrangement& arrangement, const Link& link) {
  return arrangement.rms_miss(link) / web.pictures[link.from].field.diagonal().norm();
}

/// The overlaps that the filter could not know of when their pictures came, since a later crossover moved them.
std::vector<Link> late_links(const Web& web, const Arrangement& arrangement, Linker& linker,
                             const StepObserver& observe) {
  const auto reach_of = [&](int picture) {
    return web.pictures[picture].field.sizes().maxCoeff() * std::exp(arrangement.pictures[picture][kZ]);
  };
  ImageGrid grid;
  grid.suit(reach_of(0));
  std::vector<Link> links;
  for (int picture = 0; picture < std::ssize(web.pictures); ++picture) {
    const Eigen::Vector4d own = arrangement.pictures[picture].head<4>();
    grid.place(picture, own.head<2>());
    Partners partners(web.pictures[picture].field);
    for (const auto& [squared_distance, other] : grid.near(own.head<2>(), reach_of(picture), picture)) {
      const PlaneMap own_T_other = as_map({.value = quotient(own, arrangement.pictures[other].head<4>()).value});
      if (!partners.take(other, web.pictures[other].field, own_T_other, 0.0)) continue;
      if (auto link = linker.link(web, other, picture)) links.push_back(std::move(*link));
    }
    observe("Checking the overlaps", web.pictures.size());
  }
  return links;
}

/// Moves the links that miss by far more than most to `refused`, unless the web would fall apart. True if any went.
bool drop_misfits(Web& web, const Arrangement& arrangement, std::vector<Link>& refused) {
  if (web.links.empty()) return false;
  std::vector<std::pair<double, Link>> ranked;
  for (Link& link : std::exchange(web.links, {})) {
    const double miss = link_miss(web, arrangement, link);
    ranked.emplace_back(miss, std::move(link));
  }
  std::ranges::stable_sort(ranked, {}, &std::pair<double, Link>::first);
  const double limit = std::max(5.0 * ranked[ranked.size() / 2].first, 2.0 * RegistrationOptions{}.relief);
  Groups groups(web.pictures.size());
  for (auto& [miss, link] : ranked) {
    const bool needed = groups.join(link.from, link.to);
    (needed || miss <= limit ? web.links : refused).push_back(std::move(link));
  }
  return web.links.size() < ranked.size();
}

std::vector<Placement> placements_of(const Web& web, const Arrangement& arrangement, const std::vector<Fix>& fixes) {
  std::vector<Placement> placements;
  for (int index = 0; index < std::ssize(web.pictures); ++index) {
    const KeyPicture& key = web.pictures[index];
    const Eigen::Matrix3d floor_T_key = arrangement.floor_T_view(index);
    placements.push_back({key.number, key.intrinsics, key.field, floor_T_key, fixes[index]});
    for (const Follower& follower : key.followers) {
      const PlaneMap& map = follower.key_T_view;
      Eigen::Matrix3d key_T_view = Eigen::Matrix3d::Identity();
      key_T_view.topRows<2>() << as_vector(map(1.0) - map.shift), as_vector(map({0.0, 1.0}) - map.shift),
          as_vector(map.shift);
      placements.push_back({follower.number, follower.intrinsics, follower.field, floor_T_key * key_T_view});
    }
  }
  return placements;
}

std::vector<LinkSummary> summaries_of(const Web& web, const Arrangement& arrangement,
                                      const std::vector<Link>& refused) {
  const auto apart = [&](int a, int b) { return (arrangement.pictures[a] - arrangement.pictures[b]).head<2>().norm(); };
  std::vector<double> travelled{0.0};
  for (int picture = 1; picture < std::ssize(web.pictures); ++picture) {
    travelled.push_back(travelled.back() + apart(picture - 1, picture));
  }
  std::vector<LinkSummary> summaries;
  const auto add = [&](const Link& link, LinkSummary::Kind kind) {
    const KeyPicture& from = web.pictures[link.from];
    summaries.push_back({from.number, web.pictures[link.to].number, kind, link.matches_found,
                         from.intrinsics.fx_px * arrangement.rms_miss(link)});
  };
  for (const Link& link : web.links) {
    const double side =
        web.pictures[link.from].field.sizes().minCoeff() * std::exp(arrangement.pictures[link.from][kZ]);
    const double detour = std::abs(travelled[link.to] - travelled[link.from]) - apart(link.from, link.to);
    add(link, detour > 0.5 * side ? LinkSummary::Kind::crossover : LinkSummary::Kind::along);
  }
  for (const Link& link : refused) add(link, LinkSummary::Kind::refused);
  std::ranges::sort(summaries, {}, [](const LinkSummary& link) { return std::pair(link.to, link.from); });
  return summaries;
}

}  // namespace

const Placement* Layout::find(int number) const {
  const auto found = std::ranges::lower_bound(placements, number, {}, &Placement::number);
  return found != placements.end() && found->number == number ? &*found : nullptr;
}

Layout lay_out(Web web, Linker& linker, const StepObserver& observe) {
  constexpr int kMostPrunings = 3;
  // A link that the refined placements miss by less than this share of a picture gets its chance.
  constexpr double kMostLateMiss = 0.1;
  const auto refine_observed = [&](Arrangement& arrangement) {
    observe("Refining", 0);
    refine(web, arrangement);
  };

  Arrangement arrangement{.mounting = find_mounting(web)};
  Navigation navigation = navigate(web, arrangement.mounting, linker, observe);
  for (const Fix& fix : navigation.fixes) {
    arrangement.pictures.emplace_back() << as_similarity(fix.smoothed).value, arrangement.mounting.shape;
  }
  refine_observed(arrangement);

  std::vector<Link> doubtful = late_links(web, arrangement, linker, observe);
  std::ranges::move(navigation.refused, std::back_inserter(doubtful));
  std::vector<Link> refused;
  for (Link& link : doubtful) {
    (link_miss(web, arrangement, link) < kMostLateMiss ? web.links : refused).push_back(std::move(link));
  }
  if (refused.size() < doubtful.size()) refine_observed(arrangement);
  for (int round = 0; round < kMostPrunings && drop_misfits(web, arrangement, refused); ++round) {
    refine_observed(arrangement);
  }
  const double distortion = std::abs(arrangement.mounting.bend) * 0.25 * web.pictures[0].field.diagonal().squaredNorm();
  drop_bend(web, arrangement);
  return {placements_of(web, arrangement, navigation.fixes), summaries_of(web, arrangement, refused), distortion};
}

}  // namespace hil::estimation::mosaic
