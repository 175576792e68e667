#include "estimation/beacons/naming.h"

#include <algorithm>
#include <bit>
#include <bitset>
#include <cmath>
#include <random>

#include "estimation/beacons/light_grid.h"
#include "estimation/beacons/pose_cost.h"
#include "estimation/beacons/three_point.h"

namespace hil::estimation::beacons {
namespace {

/// A pose from three lights misses the others by this many times their own error.
constexpr double kTrialSlack = 2.0;

std::uint64_t usable_lights(const CameraModel& camera, const Layout& layout, std::span<const Light> lights) {
  std::uint64_t usable = 0;
  for (std::size_t i = 0; i < lights.size(); ++i) {
    const bool ours = lights[i].name >= Light::kUnnamed && lights[i].name < static_cast<int>(layout.size());
    if (ours && camera.unproject(lights[i].pixel)) usable |= std::uint64_t{1} << i;
  }
  return usable;
}

double median_brightness(std::span<const Light> lights, std::uint64_t usable) {
  boost::container::static_vector<double, kMaxLights> values;
  for (; usable != 0; usable &= usable - 1)
    values.push_back(std::max(0.0, lights[std::countr_zero(usable)].brightness));
  std::ranges::sort(values);
  return values.empty() ? 0.0 : values[values.size() / 2];
}

class NamingSearch {
 public:
  NamingSearch(const CameraModel& camera, const Layout& layout, std::span<const Light> lights, const Aids& aids,
               const NamingOptions& options)
      : camera_(camera),
        layout_(layout),
        lights_(lights),
        aids_(aids),
        options_(options),
        fewest_(fewest_to_name(aids)),
        usable_(usable_lights(camera, layout, lights)),
        usual_brightness_(median_brightness(lights, usable_)),
        grid_(lights, usable_),
        random_(options.seed * 2654435761U) {}

  Namings run() {
    if (static_cast<std::size_t>(std::popcount(usable_)) < fewest_ || layout_.size() < fewest_) return {};
    while (trials_ < options_.max_trials && tried_.size() < tried_.capacity()) {
      const std::optional<Triple> three = confirmed() ? three_with_leftover() : next_three();
      if (!three) break;
      tried_.push_back(*three);
      found_best_ = false;
      try_lights(*three);
      confirmations_ += found_best_ ? 1 : 0;
    }
    namings_.crowded = !namings_.found.empty() && dropped_score_ > namings_.found.front().score - Namings::kDecisive;
    return namings_;
  }

 private:
  [[nodiscard]] const Naming* best() const { return namings_.found.empty() ? nullptr : &namings_.found.front(); }

  // Three lights that are all beacons lead to every naming that holds them, rivals included. So it is enough to have
  // tried a few that the best naming holds, once that is beyond chance or leaves no light over.
  [[nodiscard]] bool confirmed() const {
    if (best() == nullptr) return false;
    const Names& names = best()->names;
    const bool explains_all = names.count() == static_cast<std::size_t>(std::popcount(usable_));
    const bool beyond_chance =
        names.count() >= 8 && chance_namings(layout_, lights_, names.count(), best()->rms_px) < 1e-6;
    if (beyond_chance && confirmations_ >= 2) return true;
    const auto held = std::ranges::count_if(
        tried_, [&](const Triple& three) { return names.has(three[0]) && names.has(three[1]) && names.has(three[2]); });
    return held >= (explains_all && !beyond_chance ? 4 : 16);
  }

  // A layout that is nearly symmetric fits most lights the wrong way round too. A better naming would hold a light that
  // the best leaves over, so the brightest few of those are each tried with two that it holds.
  std::optional<Triple> three_with_leftover() {
    constexpr int kMostLeftovers = 4;
    const Names& names = best()->names;
    std::optional<std::size_t> leftover;
    for (std::uint64_t left = usable_ & ~leftovers_tried_; left != 0; left &= left - 1) {
      const std::size_t i = std::countr_zero(left);
      if (!names.has(i) && (!leftover || lights_[i].brightness > lights_[*leftover].brightness)) leftover = i;
    }
    if (!leftover || std::popcount(leftovers_tried_) == kMostLeftovers) return std::nullopt;
    leftovers_tried_ |= std::uint64_t{1} << *leftover;
    Triple widest{};
    for (std::size_t a = 0; a < lights_.size(); ++a) {
      for (std::size_t b = 0; b < a && names.has(a); ++b) {
        const Triple three{b, a, *leftover};
        if (names.has(b) && trust(three) * area_px2(three) >= trust(widest) * area_px2(widest)) widest = three;
      }
    }
    return widest;
  }

  [[nodiscard]] double area_px2(const Triple& three) const {
    const Eigen::Vector2d a = lights_[three[1]].pixel - lights_[three[0]].pixel;
    const Eigen::Vector2d b = lights_[three[2]].pixel - lights_[three[0]].pixel;
    const double area = 0.5 * std::abs(a.x() * b.y() - a.y() * b.x());
    return std::isfinite(area) ? area : 0.0;
  }

  /// Higher for lights that have names, and for bright ones, which are less often reflections.
  [[nodiscard]] double trust(const Triple& three) const {
    double trust = 1.0;
    for (const std::size_t i : three) {
      trust *=
          (lights_[i].name == Light::kUnnamed ? 1.0 : 100.0) * (lights_[i].brightness < usual_brightness_ ? 0.4 : 1.0);
    }
    return trust;
  }

  /// The widest of a few untried triangles, since a narrow one gives a poor pose.
  std::optional<Triple> next_three() {
    boost::container::static_vector<std::size_t, kMaxLights> pool;
    for (std::size_t i = 0; i < lights_.size(); ++i) {
      if ((usable_ >> i & 1U) != 0) pool.push_back(i);
    }
    std::optional<Triple> widest;
    double widest_area = 0.0;
    for (int draws = 0, untried = 0; draws < 400 && untried < 6; ++draws) {
      for (std::size_t i = 0; i < 3; ++i) std::swap(pool[i], pool[i + random_() % (pool.size() - i)]);
      Triple three{pool[0], pool[1], pool[2]};
      std::ranges::sort(three);
      if (std::ranges::find(tried_, three) != tried_.end()) continue;
      ++untried;
      // Strays lie anywhere, so the widest triangles hold them most often. Every other one is taken as it comes.
      const double area = trust(three) * (tried_.size() % 2 == 0 ? area_px2(three) + 1.0 : 1.0);
      if (area <= widest_area) continue;
      widest = three;
      widest_area = area;
    }
    return widest;
  }

  void try_lights(const Triple& three) {
    const auto ray = [&](std::size_t corner) { return camera_.unproject(lights_[three[corner]].pixel).value(); };
    const ThreeRays rays({ray(0), ray(1), ray(2)});
    for (std::size_t a = 0; a < layout_.size(); ++a) {
      if (!lights_[three[0]].may_be(a)) continue;
      for (std::size_t b = 0; b < layout_.size(); ++b) {
        if (b == a || !lights_[three[1]].may_be(b)) continue;
        for (std::size_t c = 0; c < layout_.size(); ++c) {
          if (c != a && c != b && lights_[three[2]].may_be(c)) try_beacons(rays, {a, b, c});
        }
      }
    }
  }

  void try_beacons(const ThreeRays& rays, const Triple& three) {
    ++trials_;
    for (const Eigen::Isometry3d& pose :
         rays.poses({layout_[three[0]].position_m, layout_[three[1]].position_m, layout_[three[2]].position_m})) {
      const Eigen::Vector3d camera_m = pose.inverse().translation();
      if (!std::ranges::all_of(three, [&](std::size_t i) { return layout_[i].shines_on(camera_m, kBeamMarginRad); })) {
        continue;
      }
      const double sigma_px = kTrialSlack * sigma_at(pose);
      // A fit may yet gain a few more.
      const std::size_t most = best() != nullptr ? best()->names.count() : 0;
      const std::size_t promising = std::max(fewest_, most - most / 6);
      if (could_name(pose, 3.0 * sigma_px, promising)) fit(pose, match(pose, sigma_px));
    }
  }

  [[nodiscard]] double sigma_at(const Eigen::Isometry3d& pose) const {
    const double size_px = camera_.intrinsics().fx_px * layout_.span_m() / (pose * layout_.centre_m()).norm();
    const double model_px = options_.model_error * std::min(size_px, grid_.box().diagonal().norm());
    return std::sqrt(options_.sigma_px * options_.sigma_px + model_px * model_px);
  }

  /// Whether that many beacons have a light of their own within reach. Nearly every trial ends here.
  [[nodiscard]] bool could_name(const Eigen::Isometry3d& pose, double reach_px, std::size_t wanted) const {
    std::uint64_t free = usable_;
    std::size_t misses_left = layout_.size() - wanted;
    const Eigen::Matrix3d rotation = pose.linear();
    for (const Beacon& beacon : layout_.beacons()) {
      const std::optional<Eigen::Vector2d> pixel = camera_.project(rotation * beacon.position_m + pose.translation());
      std::uint64_t near = pixel ? grid_.near(*pixel, reach_px) & free : 0;
      while (near != 0 && (lights_[std::countr_zero(near)].pixel - *pixel).squaredNorm() > reach_px * reach_px) {
        near &= near - 1;
      }
      if (near == 0 && misses_left-- == 0) return false;
      free &= ~(near & -near);
    }
    return true;
  }

  /// Pairs beacons and lights one to one, the nearest first.
  [[nodiscard]] Names match(const Eigen::Isometry3d& pose, double sigma_px) const {
    struct Pair {
      double distance_px2;
      std::size_t light;
      std::size_t beacon;
    };
    boost::container::static_vector<Pair, 4 * kMaxBeacons> pairs;
    const double reach_px = 3.5 * sigma_px;
    const Eigen::Vector3d camera_m = pose.inverse().translation();
    for (std::size_t beacon = 0; beacon < layout_.size(); ++beacon) {
      const std::optional<Eigen::Vector2d> pixel = camera_.project(pose * layout_[beacon].position_m);
      if (!pixel || !layout_[beacon].shines_on(camera_m, kBeamMarginRad)) continue;
      for (std::uint64_t near = grid_.near(*pixel, reach_px); near != 0; near &= near - 1) {
        const std::size_t light = std::countr_zero(near);
        const double distance_px2 = (lights_[light].pixel - *pixel).squaredNorm();
        const bool may_pair = distance_px2 <= reach_px * reach_px && lights_[light].may_be(beacon);
        if (may_pair && pairs.size() < pairs.capacity()) pairs.push_back({distance_px2, light, beacon});
      }
    }
    std::ranges::sort(pairs, {}, [](const Pair& p) { return std::tuple(p.distance_px2, p.light, p.beacon); });
    Names names;
    std::bitset<kMaxBeacons> taken;
    for (const Pair& pair : pairs) {
      if (names.has(pair.light) || taken[pair.beacon]) continue;
      names.give(pair.light, pair.beacon);
      taken[pair.beacon] = true;
    }
    return names;
  }

  /// Fits the pose to the names and the names to the pose, until they agree.
  void fit(Eigen::Isometry3d pose, Names names) {
    constexpr int kMostRounds = 5;
    for (int round = 1; names.count() >= fewest_; ++round) {
      const Sightings sightings = sightings_of(layout_, lights_, names);
      const std::span<const Sighting> seen = as_span(sightings);
      const double sigma_px = sigma_at(pose);
      const auto minimum = PoseCost(camera_, seen, aids_, sigma_px).descend(pose);
      if (!minimum) return;
      pose = minimum->fit.camera_T_target;

      // Small as sigma may be, a match must stay worth more than the residual that the reach lets in.
      const double worth = std::max(worth_of_match(sigma_px * sigma_px), 10.0);
      const double score = worth * static_cast<double>(seen.size()) +
                           kWorthOfName * static_cast<double>(count_given(names, lights_)) - minimum->fit.cost;
      if (round == 1 && best() != nullptr && score < 0.5 * best()->score) return;
      const Names next = match(pose, sigma_px);
      if (next == names || round == kMostRounds) {
        const double squares_px2 = PoseCost(camera_, seen, Aids{}, 1.0).at(pose);
        keep({names, pose, score, std::sqrt(squares_px2 / static_cast<double>(seen.size()))});
        return;
      }
      names = next;
    }
  }

  // Namings that differ only in a light or two, such as a beacon or its reflection, are one.
  void keep(const Naming& naming) {
    auto& found = namings_.found;
    const double lead = found.empty() ? 0.0 : naming.score - found.front().score;
    if (lead > Namings::kDecisive) {
      confirmations_ = 0;
      leftovers_tried_ = 0;
    }
    found_best_ = found_best_ || lead > -Namings::kDecisive;
    const auto alike = [&](const Naming& other) {
      const std::size_t same = naming.names.agreements(other.names);
      const bool same_way = cos_between(naming.camera_T_target.linear(), other.camera_T_target.linear()) > 0.985;
      return naming.names == other.names || (same_way && same >= 3 && 2 * same > naming.names.count());
    };
    if (std::ranges::any_of(found, [&](const Naming& other) { return other.score >= naming.score && alike(other); })) {
      return;
    }
    found.erase(std::remove_if(found.begin(), found.end(), alike), found.end());
    if (found.size() == found.capacity()) {
      dropped_score_ = std::max(dropped_score_, std::min(naming.score, found.back().score));
      if (naming.score <= found.back().score) return;
      found.pop_back();
    }
    found.push_back(naming);
    for (std::size_t i = found.size() - 1; i > 0 && found[i].score > found[i - 1].score; --i) {
      std::swap(found[i], found[i - 1]);
    }
    while (found.back().score < found.front().score - Namings::kDecisive) found.pop_back();
  }

  const CameraModel& camera_;
  const Layout& layout_;
  std::span<const Light> lights_;
  const Aids& aids_;
  const NamingOptions& options_;
  std::size_t fewest_;
  std::uint64_t usable_;
  double usual_brightness_;
  LightGrid grid_;
  std::minstd_rand random_;
  std::size_t trials_ = 0;
  std::uint64_t leftovers_tried_ = 0;
  bool found_best_ = false;  // With the three lights that are being tried.
  int confirmations_ = 0;    // How many threes have led to the best naming, or to one as good.
  boost::container::static_vector<Triple, 1024> tried_;
  Namings namings_;
  double dropped_score_ = -std::numeric_limits<double>::infinity();
};

}  // namespace

Namings name_lights(const CameraModel& camera, const Layout& layout, std::span<const Light> lights, const Aids& aids,
                    const NamingOptions& options) {
  return NamingSearch(camera, layout, lights.first(std::min(lights.size(), kMaxLights)), aids, options).run();
}

}  // namespace hil::estimation::beacons
