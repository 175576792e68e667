#include <algorithm>

#include <fmt/format.h>

#include "cli/beacons/beacon_file.h"
#include "cli/calibrate/conclusion.h"
#include "cli/calibrate/placement/report.h"
#include "cli/calibrate/placement/scene_arguments.h"
#include "cli/commands.h"
#include "cli/output_folder.h"
#include "hil/base/columns.h"
#include "hil/base/error.h"
#include "hil/base/suggestion.h"
#include "hil/files/text_file.h"

namespace hil::cli {
namespace {

namespace placement = calibration::placement;
using calibration::Calibration;
using placement::Beacon;
using placement::kBeaconsForAPose;

constexpr std::uint64_t kMostPlaced = 32;

void check_between(const std::string& option, std::uint64_t value, std::uint64_t least, std::uint64_t most) {
  if (value < least || value > most) throw InputError({option}, fmt::format("must be from {} to {}", least, most));
}

void read_given(const std::string& path, PlacedBeacons& placed) {
  const beacons::BeaconFile file = beacons::read_beacon_file(path);
  if (file.layout.size() < kBeaconsForAPose) {
    throw UndeterminedError(
        fmt::format("{}: too few beacons: a pose needs four, and it has {}", path, file.layout.size()));
  }
  if (file.layout.collinear()) {
    throw UndeterminedError(fmt::format("{}: collinear beacons: they cannot show a turn about their line", path));
  }
  placed.ids = file.ids;
  placed.beacons.assign(file.layout.beacons().begin(), file.layout.beacons().end());
}

/// As `hil estimate pose` reads it.
std::string beacons_csv(const PlacedBeacons& placed) {
  std::string text = "id,x,y,z,nx,ny,nz,beam_deg\n";
  for (std::size_t number = 1; const Beacon& beacon : placed.beacons) {
    fmt::format_to(std::back_inserter(text), "{},{:.6f},{:.6f},{:g}\n", number++, fmt::join(beacon.position_m, ","),
                   fmt::join(beacon.axis, ","), estimation::degrees(2.0 * beacon.half_angle_rad));
  }
  return text;
}

/// A beacon that is given no axis points out of the face that is nearest to it.
void mount_on_hull(const placement::Scene& scene, PlacedBeacons& placed, std::vector<std::string>& warnings) {
  constexpr double kFarShare = 0.05;
  for (std::size_t i = 0; i < placed.beacons.size(); ++i) {
    Beacon& beacon = placed.beacons[i];
    const placement::Site nearest = scene.hull().nearest(beacon.position_m);
    if (beacon.axis.isZero(0.0)) beacon.axis = scene.facing_out(nearest).value_or(nearest).normal;
    beacon.axis.normalize();
    if (const double gap_m = (nearest.position_m - beacon.position_m).norm();
        gap_m > kFarShare * scene.hull().length_m()) {
      warnings.push_back(
          fmt::format("Beacon {} is {:.3g} m from the hull's surface. Positions must be in metres, along "
                      "the mesh's axes.",
                      placed.ids[i], gap_m));
    }
    if (std::ranges::any_of(placed.keep_clear, [&](const auto& area) { return area.holds(beacon.position_m); })) {
      warnings.push_back(fmt::format("Beacon {} is in an area to keep clear.", placed.ids[i]));
    }
  }
}

void add_figures(const PlacedBeacons& placed, Calibration& result) {
  constexpr double kManyFlips = 0.01;
  constexpr double kEnoughSeen = 0.95;
  const placement::Assessment& assessment = placed.assessment;
  for (std::size_t i = 0; i < placed.ids.size(); ++i) {
    if (assessment.seen_fractions[i] > 0.0) continue;
    result.warnings.push_back(
        fmt::format("No pose sees beacon {}: it points away, or is behind or inside the hull.", placed.ids[i]));
  }
  result.parameters.push_back({"four_seen_fraction", {assessment.four_seen_fraction}});
  if (!assessment.figures) {
    result.gaps.push_back({"a pose, since too few beacons are seen",
                           "no pose sees four; use more of them, a wider beam, or a narrower range of poses"});
    return;
  }
  const auto& figures = *assessment.figures;
  result.parameters.insert(result.parameters.end(), {{"worst_volume_m3", {figures.worst_volume_m3}},
                                                     {"volume_99_percent_m3", {figures.volume_99_percent_m3}},
                                                     {"median_volume_m3", {figures.median_volume_m3}},
                                                     {"worst_sigma_m", {figures.worst_sigma_m}},
                                                     {"simulated_volume_m3", {figures.simulated.volume_m3}},
                                                     {"flipped_fraction", {figures.flipped_fraction}}});
  if (std::isinf(figures.worst_volume_m3)) {
    result.gaps.push_back({"every pose that sees four beacons", "those that it sees are collinear; spread them out"});
  }
  if (assessment.four_seen_fraction < kEnoughSeen) {
    result.warnings.push_back(fmt::format("Only {:.1f} % of the poses see four beacons, and the volumes are of those.",
                                          100.0 * assessment.four_seen_fraction));
  }
  if (figures.flipped_fraction > kManyFlips) {
    result.warnings.push_back(fmt::format(
        "{:.1f} % of single pictures gave a mirrored pose or none. A track or an attitude must settle those.",
        100.0 * figures.flipped_fraction));
  }
}

/// A rig file has the target's x forward, y left and z up.
Calibration::RigKey rig_key_of(const placement::SceneOptions& options, const std::vector<Beacon>& beacons) {
  std::vector<std::string> rows;
  for (const Beacon& beacon : beacons) {
    const Eigen::Vector3d at_m = options.poses.vehicle_R_hull * (beacon.position_m - options.origin_m);
    rows.push_back(fmt::format("[{:.5f}, {:.5f}, {:.5f}]", at_m.x(), -at_m.y(), -at_m.z()));
  }
  return {"target.beacons_m", fmt::format("[{}]", listed(rows))};
}

nlohmann::ordered_json placement_json(std::string_view method, const placement::SceneOptions& options,
                                      const PlacedBeacons& placed) {
  const auto list = [](const Eigen::Vector3d& vector) { return std::vector(vector.begin(), vector.end()); };
  nlohmann::ordered_json json{
      {"method", method}, {"occlusion", options.occlusion}, {"origin_m", list(options.origin_m)}};
  for (const Beacon& beacon : placed.beacons) {
    json["beacons_m"].push_back(list(beacon.position_m));
    json["beacon_axes"].push_back(list(beacon.axis));
  }
  json["seen_fractions"] = placed.assessment.seen_fractions;
  if (!placed.assessment.figures) json["worst_volume_m3"] = nullptr;
  return json;
}

class CalibrateBeacons final : public Command {
 public:
  std::vector<Argument> arguments() override {
    std::vector<Argument> all = scene_.arguments();
    all.insert(all.begin() + 1,
               {{"--count N", "How many beacons to place; 4 unless given", &count_},
                {"--beacons FILE", "Score this placement, and search for none: id,x,y,z in the mesh's axes", &given_}});
    all.insert(all.end(), {{"--spacing M", "The least distance between beacons; 5 % of the hull's length unless given",
                            &spacing_m_},
                           {"--method NAME", "swap, or random for the search of Gracias, Bosch and Karim", &method_},
                           {"--placements N", "That the random search tries", &placements_},
                           {"--poses N", "In which it simulates each", &poses_},
                           {"--pictures N", "That it solves in each pose", &pictures_},
                           {"--seed N", "Of the search", &seed_}});
    return out_.after(all, "Write report.html, result.json, beacons.csv and calibration.yaml here");
  }

  Outcome run(const Context& /*context*/) override {
    check_options();
    out_.check();
    Calibration result{.routine = "beacons", .source = "views of " + scene_.mesh(), .simulated = true};
    PlacedBeacons placed{.keep_clear = scene_.keep_clear()};
    const placement::Hull hull = scene_.read_hull();
    const placement::Scene scene(hull, scene_.options_for(hull, result.warnings));
    if (given_.empty()) {
      search(scene, placed);
    } else {
      read_given(given_, placed);
      for (Beacon& beacon : placed.beacons) {
        if (scene_.sets_beam()) beacon.half_angle_rad = scene.options().beam_rad / 2.0;
      }
      mount_on_hull(scene, placed, result.warnings);
    }
    placed.assessment = assess(scene, placed.beacons);
    add_figures(placed, result);
    result.rig_keys.push_back(rig_key_of(scene.options(), placed.beacons));

    std::optional<std::filesystem::path> folder;
    if (out_.given()) folder = out_.create("beacons");
    if (folder && given_.empty()) write_file(*folder / "beacons.csv", beacons_csv(placed));
    Outcome outcome = conclude(
        result, folder, [&](Page& page) { illustrate_placement(page, scene, scene_.side(), placed); },
        placement_json(given_.empty() ? method_ : "given", scene.options(), placed));
    outcome.text = fmt::format("{}\n{}", in_columns(placed.table()), outcome.text);
    return outcome;
  }

 private:
  void check_options() const {
    const bool random = choice_of("--method", method_, {"swap", "random"}) == 1;
    if (!given_.empty() && (count_ || random || spacing_m_)) {
      throw InputError({"--beacons"},
                       "scores the file's beacons, and goes with none of --count, --method and --spacing");
    }
    if (count_.value_or(kBeaconsForAPose) < kBeaconsForAPose) {
      throw InputError({"--count"}, "too few beacons: a pose needs four");
    }
    check_between("--count", count_.value_or(kBeaconsForAPose), kBeaconsForAPose, kMostPlaced);
    check_between("--placements", placements_, 1, 100'000);
    check_between("--poses", poses_, 1, 10'000);
    check_between("--pictures", pictures_, 10, 100'000);
    if (spacing_m_ && random) throw InputError({"--spacing"}, "the random search, as published, keeps no spacing");
    if (spacing_m_.value_or(0.0) < 0.0) throw InputError({"--spacing"}, "must not be negative");
  }

  void search(const placement::Scene& scene, PlacedBeacons& placed) const {
    constexpr double kSpacingShare = 0.05;
    const placement::SearchOptions options{count_.value_or(kBeaconsForAPose), placed.keep_clear, seed_};
    if (method_ == "random") {
      auto found = placement::RandomSearch{placements_, poses_, pictures_}.run(scene, options);
      placed.beacons = std::move(found.beacons);
      placed.tried_volumes_m3 = std::move(found.volumes_m3);
    } else {
      placed.beacons = search_by_swaps(scene, options, spacing_m_.value_or(kSpacingShare * scene.hull().length_m()));
    }
    for (std::size_t number = 1; number <= options.count; ++number) placed.ids.push_back(std::to_string(number));
  }

  SceneArguments scene_;
  std::optional<std::uint64_t> count_;
  std::string given_;
  std::optional<double> spacing_m_;
  std::string method_ = "swap";
  std::uint64_t placements_ = placement::RandomSearch{}.placements;
  std::uint64_t poses_ = placement::RandomSearch{}.poses;
  std::uint64_t pictures_ = placement::RandomSearch{}.pictures;
  std::uint64_t seed_ = 1;
  OutputFolder out_;
};

}  // namespace

CommandType calibrate_beacons_command() {
  return {"calibrate beacons", "Find where on a hull to put light beacons, or score a placement",
          "hil calibrate beacons hull.stl --count 6 --axes flu --from astern --out results/beacons",
          [] { return std::make_unique<CalibrateBeacons>(); }};
}

}  // namespace hil::cli
