#include <algorithm>
#include <bitset>
#include <compare>
#include <limits>
#include <numeric>

#include <fmt/core.h>

#include "calibration/placement/search.h"
#include "hil/base/error.h"
#include "hil/base/progress.h"

namespace hil::calibration::placement {
namespace {

constexpr std::size_t kSearchPoses = 512;
/// The worst poses lie at the ends of the range, where an even draw puts few.
constexpr double kChanceOfAnEnd = 0.2;
/// Every beacon is offered the coarse sites. The best placements are then polished on the sites near their beacons.
constexpr std::size_t kCoarseSites = 1000;
constexpr std::size_t kAllSites = 30'000;
constexpr std::size_t kNearSites = 120;
constexpr std::size_t kStarts = 10;
constexpr std::size_t kPolished = 2;
constexpr int kMostSweeps = 12;
/// A huddle of beacons is seen from most poses, and tells little. So a pose counts as served only up to this many times
/// the worst volume that can be had with nothing hidden: three times on each axis.
constexpr double kUsefulVolumeRatio = 27.0;

/// The volume does not tell that a flat layout has a mirror pose. So it is raised by this times the risk of a flip.
/// On the Sparus II the least volume is had in one plane, and flips in nearly half of the farthest pictures.
constexpr double kFlipWeight = 1.0;

/// The beacons that one pose sees, as sums.
struct Constellation {
  estimation::Matrix6d information = estimation::Matrix6d::Zero();
  double count = 0.0;
  Eigen::Vector3d sum_m = Eigen::Vector3d::Zero();
  Eigen::Matrix3d squares_m2 = Eigen::Matrix3d::Zero();

  void add(const Scene& scene, const View& view, const Beacon& beacon) {
    const Eigen::Vector3d at_m = beacon.position_m - scene.options().origin_m;
    information += scene.information(view, beacon);
    count += 1.0;
    sum_m += at_m;
    squares_m2 += at_m * at_m.transpose();
  }

  // With h the root of the summed squares of the beacons' distances from their best plane, the mirror pose misses
  // their pixels by about 2 h / noise sigmas, and wins with a chance of less than exp(-h^2 / (2 noise^2)) / 2.
  // h^2 is the scatter's least eigenvalue, which for a flat layout is its determinant over the sum of its minors.
  [[nodiscard]] double flip_risk(double noise_m) const {
    const Eigen::Matrix3d scatter = squares_m2 - sum_m * sum_m.transpose() / count;
    const double minors = (scatter.trace() * scatter.trace() - scatter.squaredNorm()) / 2.0;
    return std::exp(-std::abs(scatter.determinant() / minors) / (2.0 * noise_m * noise_m)) / 2.0;
  }
};

using PoseSet = std::bitset<kSearchPoses>;
using Placement = std::vector<std::size_t>;  // Indices of sites.

/// Less is better.
struct Merit {
  /// Two for each pose that sees too few beacons, and one for each whose volume is too large to be useful.
  std::size_t unserved = 2 * kSearchPoses + 1;
  double worst_m3 = 0.0;   // Of the served poses.
  std::size_t unseen = 0;  // Poses that miss a beacon, summed over them. It leads on from starts that serve none.

  auto operator<=>(const Merit&) const = default;
};

struct Ranked {
  Merit merit;
  Placement placement;
};

class SwapSearch {
 public:
  SwapSearch(const Scene& scene, const SearchOptions& options, double spacing_m)
      : scene_(scene),
        count_(options.count),
        spacing_m_(spacing_m),
        random_(options.seed, "swap search"),
        views_(scene.draw_views(kSearchPoses, random_, kChanceOfAnEnd)),
        sites_(draw_sites(scene.hull(), kAllSites, options)),
        offers_(sites_.size()),
        coarse_(std::min(kCoarseSites, sites_.size())),
        order_(kSearchPoses),
        others_seen_(kSearchPoses) {
    std::iota(coarse_.begin(), coarse_.end(), 0U);
    std::iota(order_.begin(), order_.end(), 0U);
  }

  std::vector<Beacon> run() {
    Progress progress("Placing beacons", kStarts + kPolished);
    if (scene_.hides_anything()) {
      useful_m3_ = kUsefulVolumeRatio * descend(draw_start(), Reach::coarse).merit.worst_m3;
      hiding_ = true;
      offers_.assign(offers_.size(), {});
    }
    std::vector<Ranked> found;
    for (; found.size() < kStarts; progress.advance()) found.push_back(descend(draw_start(), Reach::coarse));
    std::ranges::stable_sort(found, std::less(), &Ranked::merit);
    found.resize(kPolished);
    for (Ranked& ranked : found) {
      ranked = descend(ranked.placement, Reach::near);
      progress.advance();
    }

    std::vector<Beacon> beacons;
    for (const std::size_t site : std::ranges::min_element(found, std::less(), &Ranked::merit)->placement) {
      beacons.push_back(offer(site).beacon);
    }
    std::ranges::sort(beacons, {}, [](const Beacon& beacon) { return beacon.position_m.x(); });
    return beacons;
  }

 private:
  enum class Reach { coarse, near };

  /// A beacon at one site.
  struct Offer {
    bool buried = false;
    Beacon beacon;
    PoseSet seen;
  };

  /// The placement less one beacon, whose sums are in `others_seen_`.
  struct Others {
    Placement placement;
    PoseSet enough;
    PoseSet one_short;
    std::size_t unseen = 0;
  };

  /// Rays cost most of the time, so a site is looked at only when it is first offered.
  const Offer& offer(std::size_t site) {
    std::optional<Offer>& known = offers_[site];
    if (known) return *known;
    const std::optional<Site> outward = scene_.facing_out(sites_[site]);
    known = {.buried = !outward, .beacon = scene_.beacon_at(outward.value_or(sites_[site]))};
    if (!hiding_) known->seen.set();
    for (std::size_t pose = 0; hiding_ && outward && pose < kSearchPoses; ++pose) {
      known->seen[pose] = scene_.sees(views_[pose], known->beacon);
    }
    return *known;
  }

  bool fits(std::size_t site, const Placement& others) {
    const auto too_near = [&](std::size_t other) {
      return (sites_[other].position_m - sites_[site].position_m).squaredNorm() <= spacing_m_ * spacing_m_;
    };
    return std::ranges::none_of(others, too_near) && !offer(site).buried;
  }

  Placement draw_start() {
    constexpr std::size_t kTriesForEach = 200;
    constexpr int kMostStarts = 50;
    for (int start = 0; start < kMostStarts; ++start) {
      Placement placement;
      for (std::size_t tries = 0; tries < kTriesForEach * count_; ++tries) {
        if (const std::size_t site = random_() % coarse_.size(); fits(site, placement)) placement.push_back(site);
        if (placement.size() == count_) return placement;
      }
    }
    throw InputError(fmt::format("the hull has no room for {} beacons that are {:.3g} m apart", count_, spacing_m_));
  }

  Ranked descend(Placement placement, Reach reach) {
    Merit merit;
    // It ends when every beacon in turn has stayed where it was.
    std::size_t stayed = 0;
    for (std::size_t turn = 0; stayed < count_ && turn < kMostSweeps * count_; ++turn) {
      std::size_t& site = placement[turn % count_];
      const Others others = without(site, placement);
      merit = merit_with(offer(site), others, {});
      ++stayed;
      for (const std::size_t offered : reach == Reach::coarse ? coarse_ : sites_near(site)) {
        if (offered == site || !fits(offered, others.placement)) continue;
        const Merit found = merit_with(offer(offered), others, merit);
        if (found >= merit) continue;
        merit = found;
        site = offered;
        stayed = 1;
      }
    }
    return {merit, placement};
  }

  Others without(std::size_t left_out, const Placement& placement) {
    Others others{placement};
    std::erase(others.placement, left_out);
    for (std::size_t pose = 0; pose < kSearchPoses; ++pose) {
      std::size_t seen = 0;
      others_seen_[pose] = {};
      for (const std::size_t site : others.placement) {
        if (!offer(site).seen[pose]) continue;
        others_seen_[pose].add(scene_, views_[pose], offer(site).beacon);
        ++seen;
      }
      others.enough[pose] = seen >= kBeaconsForAPose;
      others.one_short[pose] = seen + 1 == kBeaconsForAPose;
      others.unseen += others.placement.size() - seen;
    }
    return others;
  }

  /// Stops short once it is clear that the merit will be no better than `bound`. The pose that made that clear is
  /// tried first the next time, so most offers are turned down after a pose or two.
  Merit merit_with(const Offer& offer, const Others& others, const Merit& bound) {
    const PoseSet see_four = others.enough | (others.one_short & offer.seen);
    Merit merit{2 * (kSearchPoses - see_four.count()), 0.0, others.unseen + kSearchPoses - offer.seen.count()};
    for (auto pose = order_.begin(); pose != order_.end() && merit < bound; ++pose) {
      if (!see_four[*pose]) continue;
      Constellation seen = others_seen_[*pose];
      if (offer.seen[*pose]) seen.add(scene_, views_[*pose], offer.beacon);
      if (const double volume_m3 = weighted_volume_m3(seen, views_[*pose]); volume_m3 < useful_m3_) {
        merit.worst_m3 = std::max(merit.worst_m3, volume_m3);
      } else {
        ++merit.unserved;
      }
      if (merit >= bound) std::rotate(order_.begin(), pose, pose + 1);
    }
    return merit;
  }

  [[nodiscard]] double weighted_volume_m3(const Constellation& seen, const View& view) const {
    const SceneOptions& options = scene_.options();
    const double noise_m = options.sigma_px / options.camera.fx_px * view.camera_T_origin.translation().norm();
    return position_volume_m3(seen.information) * (1.0 + kFlipWeight * seen.flip_risk(noise_m));
  }

  [[nodiscard]] std::vector<std::size_t> sites_near(std::size_t site) const {
    std::vector<std::pair<double, std::size_t>> by_distance;
    by_distance.reserve(sites_.size());
    for (std::size_t other = 0; other < sites_.size(); ++other) {
      by_distance.emplace_back((sites_[other].position_m - sites_[site].position_m).squaredNorm(), other);
    }
    std::vector<std::size_t> near(std::min(kNearSites, sites_.size()));
    std::partial_sort(by_distance.begin(), by_distance.begin() + std::ssize(near), by_distance.end());
    for (std::size_t i = 0; i < near.size(); ++i) near[i] = by_distance[i].second;
    return near;
  }

  const Scene& scene_;
  std::size_t count_;
  double spacing_m_;
  Random random_;
  std::vector<View> views_;
  std::vector<Site> sites_;
  std::vector<std::optional<Offer>> offers_;  // One for each site.
  std::vector<std::size_t> coarse_;
  std::vector<std::size_t> order_;          // Of the poses.
  std::vector<Constellation> others_seen_;  // For each pose.
  bool hiding_ = false;
  double useful_m3_ = std::numeric_limits<double>::infinity();
};

}  // namespace

std::vector<Beacon> search_by_swaps(const Scene& scene, const SearchOptions& options, double spacing_m) {
  return SwapSearch(scene, options, spacing_m).run();
}

}  // namespace hil::calibration::placement
