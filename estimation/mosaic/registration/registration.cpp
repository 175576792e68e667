#include "estimation/mosaic/registration/registration.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <stdexcept>

namespace hil::estimation::mosaic {
namespace {

constexpr std::size_t kFewestToFit = 4;

/// Two keypoints that look alike.
struct Pairing {
  Match match;
  Spot turn;           ///< What their sizes and angles say of the map's.
  double doubt = 0.0;  ///< The distance of their descriptors, over that of the best other choice.
};

struct Consensus {
  PlaneMap map;
  std::vector<Match> matches;
};

/// The sum of absolute differences tells SIFT descriptors apart as well as their Euclidean distance, and the compiler
/// makes one instruction of sixteen terms.
int descriptor_distance(const Keypoint& a, const Keypoint& b) {
  int sum = 0;
  for (std::size_t i = 0; i < a.descriptor.size(); ++i) sum += std::abs(a.descriptor[i] - b.descriptor[i]);
  return sum;
}

Spot spot_of(const Keypoint& point) { return {point.x, point.y}; }

Pairing pairing_of(const Keypoint& from, const Keypoint& to, int distance, int other_distance) {
  return {{spot_of(from), spot_of(to)},
          std::polar<double>(from.size / to.size, from.angle_rad - to.angle_rad),
          (distance + 1.0) / (other_distance + 1.0)};
}

/// Each keypoint of `to` with its two nearest in `from`, the least doubtful first. On sand the usual ratio test would
/// leave next to nothing, so geometry does the choosing.
std::vector<Pairing> pair_up(const Keypoints& from, const Keypoints& to) {
  struct Nearest {
    int distance = std::numeric_limits<int>::max();
    const Keypoint* point = nullptr;
  };
  std::vector<Pairing> pairings;
  pairings.reserve(2 * to.points.size());
  for (const Keypoint& point : to.points) {
    Nearest best;
    Nearest second;
    for (const Keypoint& other : from.points) {
      const int distance = descriptor_distance(point, other);
      if (distance >= second.distance) continue;
      second = {distance, &other};
      if (distance < best.distance) std::swap(best, second);
    }
    pairings.push_back(pairing_of(*best.point, point, best.distance, second.distance));
    pairings.push_back(pairing_of(*second.point, point, second.distance, best.distance));
  }
  std::ranges::stable_sort(pairings, {}, &Pairing::doubt);
  return pairings;
}

/// Within about 30 degrees, and a factor of 1.5 in size.
bool turns_alike(Spot a, Spot b) { return std::norm(a - b) < 0.13 * (std::norm(a) + std::norm(b)); }

bool agrees_with(const PlaneMap& map, const Pairing& pairing, double tolerance) {
  return std::norm(pairing.match.from - map(pairing.match.to)) < tolerance * tolerance &&
         turns_alike(pairing.turn, map.turn);
}

/// No point comes twice, though SIFT gives a point once for each of its angles.
std::vector<Match> matches_under(const PlaneMap& map, std::span<const Pairing> pairings, double tolerance) {
  std::set<std::pair<double, double>> from_taken;
  std::set<std::pair<double, double>> to_taken;
  std::vector<Match> matches;
  for (const Pairing& pairing : pairings) {
    const auto& [from, to] = pairing.match;
    if (agrees_with(map, pairing, tolerance) && from_taken.emplace(from.real(), from.imag()).second &&
        to_taken.emplace(to.real(), to.imag()).second) {
      matches.push_back(pairing.match);
    }
  }
  return matches;
}

class PairSearch {
 public:
  PairSearch(const Keypoints& from, const Keypoints& to, const RegistrationOptions& options)
      : from_(from),
        to_(to),
        options_(options),
        pixel_(std::max(from.pixel, to.pixel)),
        tolerance_(std::max(options.relief * from.field.diagonal().norm(), 1.5 * pixel_)),
        pairings_(pair_up(from, to)) {}

  /// Dirt on the port, a caption and the vehicle's own frame stay where they are in every picture. So what moves has
  /// the first say, and that the camera stood still is believed only of most of the picture. But among the many wrong
  /// pairings of a camera at rest, a few may agree on a move by chance.
  [[nodiscard]] Registration run() const {
    constexpr double kLeastCoverMoving = 0.3;
    constexpr double kLeastCoverStill = 0.6;
    constexpr std::size_t kOverwhelming = 4;
    std::vector<Pairing> moving = pairings_;
    std::erase_if(moving, [&](const Pairing& pairing) { return agrees_with({}, pairing, 1.5 * pixel_); });
    Registration moved = judged(grown(best_seed(moving), pairings_), moving, kLeastCoverMoving);
    Consensus unmoved = grown({}, pairings_);
    if (moved.accepted() && unmoved.matches.size() < kOverwhelming * moved.matches.size()) return moved;
    Registration still = judged(std::move(unmoved), moving, kLeastCoverStill);
    return still.accepted() || moved.verdict == Registration::Verdict::unrelated ? still : moved;
  }

 private:
  [[nodiscard]] bool plausible(const PlaneMap& map) const {
    constexpr double kMostStretch = 0.25;
    const double scale = std::abs(map.turn);
    return scale <= options_.max_scale && scale * options_.max_scale >= 1.0 &&
           std::abs(map.stretch) <= kMostStretch * scale;
  }

  /// Of the similarities through two of the least doubtful pairings, the one that most pairings agree with. The
  /// keypoints' own angles rule out so many that all can be tried.
  [[nodiscard]] PlaneMap best_seed(std::span<const Pairing> pairings) const {
    constexpr std::size_t kSeeds = 120;
    const double loose = 1.5 * tolerance_;
    PlaneMap best{.turn = 0.0};
    std::ptrdiff_t most = 0;
    for (std::size_t i = 1; i < std::min(kSeeds, pairings.size()); ++i) {
      const Pairing& a = pairings[i];
      for (const Pairing& b : pairings.first(i)) {
        if (std::norm(a.match.to - b.match.to) < 4.0 * loose * loose || !turns_alike(a.turn, b.turn)) continue;
        if (agrees_with(best, a, loose) && agrees_with(best, b, loose)) continue;
        const Spot turn = (a.match.from - b.match.from) / (a.match.to - b.match.to);
        const PlaneMap map{.shift = a.match.from - turn * a.match.to, .turn = turn};
        if (!turns_alike(turn, a.turn) || !turns_alike(turn, b.turn) || !plausible(map)) continue;
        const auto support = std::ranges::count_if(pairings, [&](const auto& p) { return agrees_with(map, p, loose); });
        if (support <= most) continue;
        most = support;
        best = map;
      }
    }
    return best;
  }

  /// Fits and gathers in turn. The last rounds narrow to the scatter that the matches show.
  [[nodiscard]] Consensus grown(const PlaneMap& seed, std::span<const Pairing> pairings) const {
    constexpr int kWideRounds = 3;
    constexpr int kRounds = 5;
    Consensus found{seed, matches_under(seed, pairings, 1.5 * tolerance_)};
    for (int round = 0; round < kRounds && found.matches.size() >= kFewestToFit; ++round) {
      found.map = fit_affine(found.matches);
      const double narrow = std::clamp(4.0 * median_miss(found), 0.5 * pixel_, tolerance_);
      found.matches = matches_under(found.map, pairings, round < kWideRounds ? tolerance_ : narrow);
    }
    return found;
  }

  static double median_miss(const Consensus& found) {
    std::vector<double> misses;
    misses.reserve(found.matches.size());
    for (const Match& match : found.matches) misses.push_back(std::norm(match.from - found.map(match.to)));
    const auto middle = misses.begin() + std::ssize(misses) / 2;
    std::ranges::nth_element(misses, middle);
    return std::sqrt(*middle);
  }

  /// The keypoints of `to` that should have matched if they are in the overlap. Where the camera has clearly moved,
  /// those much weaker than the matched ones are left out: on bare sand they are noise.
  [[nodiscard]] std::span<const Keypoint> witnesses(const Consensus& found) const {
    const Match& match = found.matches.front();
    if (std::abs(match.from - match.to) < 4.0 * tolerance_) return to_.points;
    auto end = to_.points.begin();
    for (std::size_t seen = 0; end != to_.points.end() && 4 * seen < 3 * found.matches.size(); ++end) {
      seen += std::ranges::count(found.matches, spot_of(*end), &Match::to);
    }
    return {to_.points.begin(), end};
  }

  /// Of the parts of the overlap that have such keypoints, the share that has a match.
  [[nodiscard]] double cover(const Consensus& found) const {
    constexpr int kSide = 6;
    constexpr int kLeastKeypoints = 3;
    const auto cell_of = [&](Spot spot) {
      const Eigen::Array2d share = (as_vector(spot) - to_.field.min()).cwiseQuotient(to_.field.sizes());
      const Eigen::Array2i index = (kSide * share).cast<int>().max(0).min(kSide - 1);
      return index.y() * kSide + index.x();
    };
    std::array<int, std::size_t{kSide} * kSide> keypoints{};
    for (const Keypoint& point : witnesses(found)) {
      if (from_.field.contains(as_vector(found.map(spot_of(point))))) ++keypoints[cell_of(spot_of(point))];
    }
    std::set<int> matched;
    for (const Match& match : found.matches) matched.insert(cell_of(match.to));
    for (const int cell : matched) keypoints[cell] = 0;
    const auto unmatched = std::ranges::count_if(keypoints, [](int count) { return count >= kLeastKeypoints; });
    return static_cast<double>(matched.size()) / static_cast<double>(std::ssize(matched) + unmatched);
  }

  /// Whether the pairings that lie well away from `found` have half as many matches for a map of their own.
  [[nodiscard]] bool rivalled(const Consensus& found, std::vector<Pairing> others) const {
    std::erase_if(others, [&](const Pairing& pairing) { return agrees_with(found.map, pairing, 4.0 * tolerance_); });
    const std::size_t rival = grown(best_seed(others), others).matches.size();
    return rival > kFewestToFit + 1 && 2 * rival >= found.matches.size();
  }

  [[nodiscard]] Registration judged(Consensus found, const std::vector<Pairing>& moving, double least_cover) const {
    using Verdict = Registration::Verdict;
    if (std::ssize(found.matches) < options_.min_matches || !plausible(found.map)) return {Verdict::unrelated};
    if (cover(found) < least_cover) return {Verdict::patchy};
    if (rivalled(found, moving)) return {Verdict::ambiguous};
    const Displacement displacement = fit_displacement(found.matches, pixel_);
    if (!usable(displacement)) return {Verdict::unrelated};
    return {Verdict::accepted, displacement, std::move(found.matches)};
  }

  const Keypoints& from_;
  const Keypoints& to_;
  RegistrationOptions options_;
  double pixel_;
  double tolerance_;
  std::vector<Pairing> pairings_;
};

}  // namespace

std::string_view to_text(Registration::Verdict verdict) {
  constexpr std::array<std::string_view, 5> kWords{"accepted", "blank", "unrelated", "patchy", "ambiguous"};
  return kWords.at(static_cast<std::size_t>(verdict));
}

Registration register_pair(const Keypoints& from, const Keypoints& to, const RegistrationOptions& options) {
  const bool valid = options.min_matches >= int{kFewestToFit} && options.relief > 0.0 && options.max_scale >= 1.0;
  if (!valid) throw std::invalid_argument("min_matches must be at least 4, relief above 0, and max_scale at least 1");
  if (std::min(std::ssize(from.points), std::ssize(to.points)) < options.min_matches) {
    return {Registration::Verdict::blank};
  }
  return PairSearch(from, to, options).run();
}

}  // namespace hil::estimation::mosaic
