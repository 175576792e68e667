#include "estimation/beacons/tracker.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "estimation/beacons/matching.h"
#include "estimation/beacons/pose_cost.h"
#include "estimation/beacons/readings.h"
#include "estimation/beacons/target_filter.h"

namespace hil::estimation::beacons {
namespace {

// Evidence is in units of chi-square: twice the log of the odds.

/// A track that is this far behind the best is dropped.
constexpr double kRuledOut = 16.0;
/// Errors of the lens and the layout repeat from picture to picture, so their evidence must not add up for ever.
constexpr double kEvidenceKept = 0.9;
/// So that one odd picture rules nothing out.
constexpr double kMostPerPicture = 8.0;
constexpr double kWorthOfBeacon = 20.0;
/// By which a track must pass the leader to take its place. Those of a symmetric layout tie.
constexpr double kLead = 2.0;

constexpr double kCosSame = 0.9962;      // 5 degrees
constexpr double kCosDistinct = 0.9659;  // 15 degrees

constexpr double kAgilityKept = 0.95;
constexpr double kMostAgility = 100.0;

constexpr std::size_t kMostTracks = 32;
constexpr int kPicturesToConfirm = 5;
/// One search is bounded and may miss a rival, so a new target is searched for in this many pictures.
constexpr int kOpenSearches = 3;
constexpr std::uint32_t kPicturesPerRecheck = 8;
constexpr int kMostRejections = 3;

/// One account of which lights are the target, and which way it is turned.
struct Track {
  TargetFilter filter;
  Names names;
  Innovation innovation;
  double seen_s = 0.0;      ///< When a beacon was last seen.
  double held_s = 0.0;      ///< When enough were, to keep the track.
  int pictures = 1;         ///< In which it was held.
  std::size_t support = 0;  ///< Its lights in the last picture. One that came with its name counts twice.
  double by_pictures = 0.0;
  double by_readings = 0.0;
  double for_mirror = 0.0;          ///< The evidence that its mirror pose is the true one.
  std::array<int, 2> rejections{};  ///< Ranges and attitudes, in a row.

  [[nodiscard]] double evidence() const { return by_pictures + by_readings; }
  [[nodiscard]] double fit() const {
    return kWorthOfBeacon * static_cast<double>(support) - innovation.nis * static_cast<double>(names.count());
  }

  [[nodiscard]] bool is_within(const Track& other, double cosine) const {
    const bool apart = names.shared_lights(other.names) == 0 && support > 0 && other.support > 0;
    const double reach_m = 0.5 * std::sqrt(1.0 - cosine * cosine) * filter.centre_m().norm();
    return !apart && (filter.centre_m() - other.filter.centre_m()).norm() < reach_m &&
           cos_between(filter.camera_T_target().linear(), other.filter.camera_T_target().linear()) > cosine;
  }
};

}  // namespace

class Tracker::Bank {
 public:
  Bank(const CameraModel& camera, Layout layout, const TrackerOptions& options)
      : camera_(camera), layout_(std::move(layout)), options_(options), readings_(options) {
    tracks_.reserve(kMostTracks);
  }

  Readings& readings() { return readings_; }
  [[nodiscard]] std::span<const int> names() const {
    return (tracks_.empty() ? no_names_ : tracks_.front().names).of_lights().first(light_count_);
  }

  Innovation add_picture(double time_s, std::span<const Light> lights) {
    if (!std::isfinite(time_s) || time_s <= time_s_) return {.source = "beacons"};
    lights = lights.first(std::min(lights.size(), kMaxLights));
    std::erase_if(tracks_, [&](const Track& track) { return has_lapsed(track, time_s); });
    const Interval since_last = tracks_.empty() ? Interval{} : readings_.between(time_s_, time_s);
    time_s_ = time_s;
    light_count_ = lights.size();
    ++picture_count_;
    if (has_leapt(since_last, lights)) lights = {};

    for (Track& track : tracks_) follow(track, since_last, lights);
    weigh_picture();
    tidy();
    if (should_search(lights)) search(lights);
    if (!tracks_.empty()) watch_mirror(lights);
    return tracks_.empty() ? Innovation{.source = "beacons"} : tracks_.front().innovation;
  }

  template <class Reading>
  Innovation add_reading(double time_s, const Reading& reading, std::string_view source, std::size_t kind) {
    if (const auto verdict = readings_.keep(time_s, reading); verdict != Innovation::Verdict::accepted) {
      return {.source = source, .verdict = verdict};
    }
    if (tracks_.empty() || std::abs(time_s - time_s_) > options_.max_reading_age_s) {
      return {.source = source, .verdict = Innovation::Verdict::rejected};
    }
    const Interval to_reading = readings_.between(time_s_, time_s);
    std::array<Innovation, kMostTracks> innovations;
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
      innovations[i] = tracks_[i].filter.update(reading, to_reading);
      int& rejections = tracks_[i].rejections[kind];
      rejections = innovations[i].accepted() ? 0 : rejections + 1;
    }
    // A wild reading is rejected by all alike, and so tells nothing.
    std::size_t best = 0;
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
      tracks_[i].by_readings -= std::min(innovations[i].nis, chi_square_gate(innovations[i].rows) + 4.0);
      if (tracks_[i].evidence() > tracks_[best].evidence() + kLead) best = i;
    }
    std::erase_if(tracks_, [&](const Track& track) { return track.rejections[kind] >= kMostRejections; });
    tidy();
    return innovations[best];
  }

  [[nodiscard]] TargetEstimate estimate(double time_s) const {
    if (tracks_.empty() || has_lapsed(tracks_.front(), time_s)) return {};
    const Track& leader = tracks_.front();
    TargetFilter filter = leader.filter;
    filter.predict(readings_.between(time_s_, time_s));
    TargetEstimate estimate = filter.estimate();
    estimate.beacons_seen = leader.names.count();
    estimate.unseen_s = std::max(time_s - leader.seen_s, 0.0);

    bool settled = leader.pictures >= kPicturesToConfirm && open_searches_ == 0;
    for (const Track& rival : std::span(tracks_).subspan(1)) {
      settled = settled && rival.is_within(leader, kCosDistinct);
      const Vector6d gap = pose_error(rival.filter.camera_T_target(), leader.filter.camera_T_target());
      estimate.covariance += gap * gap.transpose() / (1.0 + std::exp(0.5 * (leader.evidence() - rival.evidence())));
    }
    const bool loose = !readings_.at(time_s).attitude &&
                       largest_sigma(estimate.covariance.bottomRightCorner<3, 3>()) > kLooseAttitudeRad;
    const TrackStatus if_settled = estimate.beacons_seen > 0 ? TrackStatus::tracking : TrackStatus::coasting;
    estimate.status = settled && !loose ? if_settled : TrackStatus::ambiguous;
    return estimate;
  }

 private:
  [[nodiscard]] bool has_lapsed(const Track& track, double time_s) const {
    return !(time_s - track.held_s <= options_.max_coast_s);
  }

  void take(Track& track, const Match& match, std::span<const Light> lights) const {
    const Sightings sightings = sightings_of(layout_, lights, match.names);
    track.names = match.names;
    track.support = sightings.size() + count_given(match.names, lights);
    track.innovation = {.source = "beacons"};
    if (sightings.empty()) return;
    track.innovation = track.filter.update(camera_, as_span(sightings), options_.sigma_px, match.camera_T_target);
    track.seen_s = time_s_;
  }

  [[nodiscard]] Match predict(TargetFilter& filter, double agility, const Interval& interval,
                              std::span<const Light> lights) const {
    filter.set_agility(agility);
    filter.predict(interval);
    return match_lights(camera_, layout_, lights, filter.camera_T_target(), filter.covariance(), options_.sigma_px);
  }

  // Taken as a manoeuvre or as a new find, one shifted picture would leave the track with a wild velocity.
  [[nodiscard]] bool has_leapt(const Interval& since_last, std::span<const Light> lights) const {
    if (tracks_.empty() || lights.size() < 3) return false;
    const Track& leader = tracks_.front();
    if (time_s_ - leader.held_s > options_.max_leap_s) return false;
    TargetFilter filter = leader.filter;
    return predict(filter, filter.agility(), since_last, lights).names.count() < 3;
  }

  // A target that moves more wildly than stated would drag its filter behind it, and then lose it. So a picture that
  // surprises is also tried as a manoeuvre.
  void follow(Track& track, const Interval& since_last, std::span<const Light> lights) const {
    const TargetFilter before = track.filter;
    const double agility = std::max(kAgilityKept * before.agility(), 1.0);
    Match match = predict(track.filter, agility, since_last, lights);
    const std::size_t count = match.names.count();
    const bool surprised = count < track.names.count() || match.nis > 2.0 * static_cast<double>(count) + kRuledOut;
    for (const double factor : {3.0, 10.0, 30.0}) {
      if (!surprised || agility * factor > kMostAgility) break;
      TargetFilter filter = before;
      const Match wilder = predict(filter, agility * factor, since_last, lights);
      if (wilder.names.count() < 4 || wilder.worth < match.worth + kMostPerPicture) continue;
      track.filter = filter;
      match = wilder;
    }
    take(track, match, lights);
    if (track.names.count() < std::min<std::size_t>(readings_.at(time_s_).beacons_needed(), 3)) return;
    track.held_s = time_s_;
    track.pictures = std::min(track.pictures + 1, kPicturesToConfirm);
  }

  // Of two targets that look alike, the one that fits better is not for that the right one.
  void weigh_picture() {
    for (Track& track : tracks_) {
      double behind = 0.0;
      for (const Track& other : tracks_) {
        const bool compete =
            2 * track.names.shared_lights(other.names) > track.names.count() || other.support > track.support;
        if (compete) behind = std::max(behind, other.fit() - track.fit());
      }
      track.by_pictures = kEvidenceKept * track.by_pictures - std::min(behind, kMostPerPicture);
    }
  }

  /// Joins tracks that have come to agree, drops those that are ruled out, and puts the leader first.
  void tidy() {
    if (tracks_.empty()) return;
    for (std::size_t later = tracks_.size() - 1; later > 0; --later) {
      const auto duplicate = tracks_.begin() + static_cast<std::ptrdiff_t>(later);
      if (join(std::span(tracks_).first(later), *duplicate)) tracks_.erase(duplicate);
    }
    const auto best = std::ranges::max_element(tracks_, {}, &Track::evidence);
    const double top = best->evidence();
    const double top_by_readings = best->by_readings;
    if (top > tracks_.front().evidence() + kLead) std::swap(*best, tracks_.front());
    std::erase_if(tracks_, [&](const Track& track) { return track.evidence() < top - kRuledOut; });
    for (Track& track : tracks_) track.by_readings -= top_by_readings;
  }

  /// False if none of `tracks` is the same as `track`.
  static bool join(std::span<Track> tracks, const Track& track) {
    const auto same = std::ranges::find_if(tracks, [&](const Track& t) { return t.is_within(track, kCosSame); });
    if (same == tracks.end()) return false;
    const int pictures = std::max(same->pictures, track.pictures);
    const double evidence = std::max(same->evidence(), track.evidence());
    if (track.support > same->support) *same = track;
    same->pictures = pictures;
    same->by_pictures = evidence - same->by_readings;
    return true;
  }

  void add(const Track& track) {
    if (join(tracks_, track)) return;
    if (tracks_.size() < kMostTracks) return tracks_.push_back(track);
    open_searches_ = kOpenSearches;
  }

  [[nodiscard]] bool should_search(std::span<const Light> lights) const {
    if (tracks_.empty() || open_searches_ > 0) return true;
    const std::size_t seen = tracks_.front().names.count();
    const bool could_see_more = seen < std::min(count_candidates(lights), layout_.size());
    return could_see_more && (seen < 4 || picture_count_ % kPicturesPerRecheck == 0);
  }

  /// Whether a naming calls the leader into doubt. One that lies elsewhere is taken for another target.
  [[nodiscard]] bool challenges(const Naming& naming, const Track& leader, std::span<const Light> lights) const {
    const std::size_t given = count_given(naming.names, lights);
    const bool near =
        (naming.camera_T_target * layout_.centre_m() - leader.filter.centre_m()).norm() < layout_.span_m();
    const bool leader_is_held = leader.held_s == time_s_;
    const bool same_lights = 2 * naming.names.shared_lights(leader.names) > leader.names.count();
    return naming.names.count() + given > leader.support && (given > 0 || same_lights || (near && !leader_is_held));
  }

  /// By how much the pixels' sigma must grow for one pose to fit these names.
  [[nodiscard]] double noise_scale_of(const Names& names, std::span<const Light> lights) const {
    const Sightings sightings = sightings_of(layout_, lights, names);
    const PoseSolution solution = solve_pose(camera_, as_span(sightings), {}, {.sigma_px = options_.sigma_px});
    return solution.status == PoseStatus::no_fit ? std::numeric_limits<double>::infinity() : solution.noise_scale;
  }

  void search(std::span<const Light> lights) {
    const Aids aids = readings_.at(time_s_);
    const Names given = given_names(layout_, lights);
    // A wrong name must not begin a track that outvotes the right one by having a light more.
    const double noise_scale = noise_scale_of(given, lights);
    const bool believed = given.count() == count_candidates(lights) && noise_scale <= 1.0;
    const bool last_resort = given.count() >= aids.beacons_needed() && (tracks_.empty() || noise_scale < kGrossMisfit);
    const NamingOptions naming_options{
        .sigma_px = options_.sigma_px, .model_error = 0.0, .max_trials = options_.max_trials, .seed = picture_count_};
    Namings namings = believed ? Namings{} : name_lights(camera_, layout_, lights, aids, naming_options);
    if (namings.found.empty() && last_resort) {
      namings.found.push_back({.names = given, .camera_T_target = Eigen::Isometry3d::Identity()});
    }
    if (namings.found.empty()) {
      if (!tracks_.empty() && tracks_.front().held_s == time_s_) open_searches_ = std::max(open_searches_ - 1, 0);
      return;
    }

    const std::optional<Track> leader = tracks_.empty() ? std::nullopt : std::optional(tracks_.front());
    const bool open = !leader || open_searches_ > 0;
    if (!leader) open_searches_ = kOpenSearches;
    open_searches_ = believed ? 0 : std::max(open_searches_ - 1, 0);
    const auto is_taken_up = [&](const Naming& naming) { return open || challenges(naming, *leader, lights); };
    if (!open && std::ranges::any_of(namings.found, is_taken_up)) {
      for (Track& track : tracks_) track.by_pictures -= 0.5 * kMostPerPicture;
    }
    for (const Naming& naming : namings.found) {
      if (!is_taken_up(naming)) continue;
      if (namings.crowded) open_searches_ = kOpenSearches;
      begin(naming.names, namings.found.front().score - naming.score, lights, aids);
    }
    tidy();
  }

  /// Begins a track at each pose that fits these names.
  void begin(const Names& names, double behind, std::span<const Light> lights, const Aids& aids) {
    const Sightings sightings = sightings_of(layout_, lights, names);
    const PoseSolution solution = solve_pose(camera_, as_span(sightings), aids, {.sigma_px = options_.sigma_px});
    if (!solution.found()) return;
    for (const std::optional<PoseFit>& fit : {std::optional(solution.best), solution.rival}) {
      if (!fit) continue;
      Track track{.filter = {fit->camera_T_target, layout_.centre_m(), options_.motion}, .held_s = time_s_};
      take(track, {names, fit->camera_T_target}, lights);
      if (!track.innovation.accepted()) continue;
      if (aids.range) track.filter.update(*aids.range, {});
      if (aids.attitude) track.filter.update(*aids.attitude, {});
      track.by_pictures = -std::min(behind + fit->cost - solution.best.cost, kMostPerPicture);
      if (count_given(names, lights) >= aids.beacons_needed()) track.pictures = kPicturesToConfirm;
      add(track);
    }
  }

  // Where beacons in a plane face the camera, the two mirror poses meet, and a filter may leave on either. So the other
  // gets a track while it is near, and also whenever the pictures have come to favour it.
  void watch_mirror(std::span<const Light> lights) {
    Track& leader = tracks_.front();
    const Sightings sightings = sightings_of(layout_, lights, leader.names);
    if (sightings.size() < 3) return;
    const Aids none;
    const PoseCost cost(camera_, as_span(sightings), none, options_.sigma_px);
    const Eigen::Isometry3d pose = leader.filter.camera_T_target();
    const Eigen::Isometry3d mirror = cost.mirrored(pose);
    const double advantage = cost.at(pose) - cost.at(mirror);
    if (!std::isfinite(advantage)) return;
    leader.for_mirror = kEvidenceKept * leader.for_mirror + std::clamp(advantage, -kRuledOut, kMostPerPicture);

    const double cosine = cos_between(pose.linear(), mirror.linear());
    // A loose track can cross to its mirror pose before any evidence has built up.
    const double reach_rad = std::min(5.0 * largest_sigma(leader.filter.covariance().bottomRightCorner<3, 3>()), 1.0);
    const bool within_reach = cosine < kCosDistinct && cosine > std::cos(reach_rad) && advantage > -kMostPerPicture;
    const bool in_question = within_reach || leader.for_mirror > (cosine > kCosDistinct ? -0.5 * kRuledOut : kRuledOut);
    if (!in_question || tracks_.size() == kMostTracks) return;
    Track twin = leader;
    twin.filter.reflect(mirror);
    twin.for_mirror = 0.0;
    if (std::ranges::none_of(tracks_, [&](const Track& t) { return t.is_within(twin, kCosSame); })) add(twin);
  }

  CameraModel camera_;
  Layout layout_;
  TrackerOptions options_;
  Readings readings_;
  std::vector<Track> tracks_;  // The leader first.
  Names no_names_;
  double time_s_ = -std::numeric_limits<double>::infinity();
  std::size_t light_count_ = 0;
  std::uint32_t picture_count_ = 0;
  int open_searches_ = 0;  // Searches to come in which any naming is taken up.
};

std::string_view name_of(TrackStatus status) {
  constexpr std::array<std::string_view, 4> kNames{"lost", "ambiguous", "tracking", "coasting"};
  return kNames[static_cast<std::size_t>(status)];
}

Tracker::Tracker(const CameraModel& camera, Layout layout, const TrackerOptions& options)
    : bank_(std::make_unique<Bank>(camera, std::move(layout), options)) {}
Tracker::Tracker(Tracker&&) noexcept = default;
Tracker& Tracker::operator=(Tracker&&) noexcept = default;
Tracker::~Tracker() = default;

void Tracker::add_camera_rate(double time_s, const Eigen::Vector3d& rate_rad_s) {
  bank_->readings().add_camera_rate(time_s, rate_rad_s);
}

Innovation Tracker::add_picture(double time_s, std::span<const Light> lights) {
  return bank_->add_picture(time_s, lights);
}

Innovation Tracker::add_range(double time_s, const Range& range) {
  return bank_->add_reading(time_s, range, "range", 0);
}

Innovation Tracker::add_attitude(double time_s, const Attitude& attitude) {
  return bank_->add_reading(time_s, attitude, "attitude", 1);
}

TargetEstimate Tracker::estimate(double time_s) const { return bank_->estimate(time_s); }
std::span<const int> Tracker::names() const { return bank_->names(); }

}  // namespace hil::estimation::beacons
