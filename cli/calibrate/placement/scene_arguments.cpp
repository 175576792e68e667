#include "cli/calibrate/placement/scene_arguments.h"

#include <algorithm>

#include <fmt/core.h>

#include "devices/camera/camera_file.h"
#include "hil/base/suggestion.h"
#include "hil/files/numerals.h"

namespace hil::cli {
namespace {

using calibration::placement::Hull;
using calibration::placement::KeepClear;
using calibration::placement::SceneOptions;
using Eigen::AlignedBox3d;
using Eigen::Matrix3d;
using Eigen::Vector3d;

/// The numbers of `text`, which must have the punctuation of `form`, such as "X,Y,Z".
std::vector<double> numbers_like(std::string_view form, const std::string& option, std::string_view text) {
  constexpr double kLargest = 1e6;
  const auto refusal = [&, given = text] {
    return InputError({option}, fmt::format("expected {}, with a number for each, and not '{}'", form, given));
  };
  std::vector<double> numbers;
  const auto take_up_to = [&](std::size_t end) {
    std::string numeral(text.substr(0, end));
    std::erase(numeral, ' ');
    const std::optional<double> number =
        numeral.find(',') == std::string::npos ? parse_number(plain_numeral(numeral)) : std::nullopt;
    if (!number || std::abs(*number) > kLargest) throw refusal();
    numbers.push_back(*number);
  };
  for (const char mark : form) {
    if (mark != ',' && mark != ':') continue;
    const std::size_t end = text.find(mark);
    if (end == std::string_view::npos) throw refusal();
    take_up_to(end);
    text.remove_prefix(end + 1);
  }
  take_up_to(text.size());
  return numbers;
}

AlignedBox3d three_ranges(const std::string& option, std::string_view text) {
  const std::vector<double> ends = numbers_like("LOW:HIGH,LOW:HIGH,LOW:HIGH", option, text);
  const AlignedBox3d box(Vector3d(ends[0], ends[2], ends[4]), Vector3d(ends[1], ends[3], ends[5]));
  if (box.isEmpty()) throw InputError({option}, fmt::format("in '{}' a range ends below its start", text));
  return box;
}

/// Its columns are the mesh's axes in a vehicle whose x is forward, y right and z down.
Matrix3d vehicle_R_mesh(const std::string& letters) {
  constexpr std::string_view kDirections = "fbrldu";
  Matrix3d rotation = Matrix3d::Zero();
  for (std::size_t axis = 0; axis < 3 && letters.size() == 3; ++axis) {
    const std::size_t found = kDirections.find(static_cast<char>(std::tolower(letters[axis] & 0x7F)));
    if (found == std::string_view::npos) break;
    rotation(static_cast<Eigen::Index>(found / 2), static_cast<Eigen::Index>(axis)) = found % 2 == 0 ? 1.0 : -1.0;
  }
  if (rotation.determinant() > 0.0) return rotation;
  throw InputError({"--axes"},
                   fmt::format("'{}' is no right-handed frame. Say where the mesh's x, y and z point, each by one of "
                               "f, b, l, r, u and d (forward, back, left, right, up, down), such as flu",
                               letters));
}

/// Seen from above or below the vehicle heads to the picture's right, and from elsewhere it is upright.
Matrix3d camera_R_level(const std::string& side) {
  const auto index =
      static_cast<int>(choice_of("--from", side, {"astern", "ahead", "port", "starboard", "above", "below"}));
  const Vector3d along = (index % 2 == 0 ? 1.0 : -1.0) * Vector3d::Unit(index / 2);
  const Vector3d down = along.z() == 0.0 ? Vector3d::UnitZ() : along.cross(Vector3d::UnitX());
  Matrix3d rotation;
  rotation << down.cross(along).transpose(), down.transpose(), along.transpose();
  return rotation;
}

}  // namespace

std::size_t choice_of(const std::string& option, const std::string& value, const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, value);
  if (found == choices.end())
    throw InputError({option}, fmt::format("unknown '{}'{}", value, suggestion(value, choices)));
  return static_cast<std::size_t>(found - choices.begin());
}

std::vector<Argument> SceneArguments::arguments() {
  return {
      {"MESH", "The hull, as STL or OBJ", &mesh_, true},
      {"--units UNIT", "Of the mesh: m, cm, mm, in or ft. All else is in metres", &units_},
      {"--axes XYZ", "Where the mesh's axes point: frd is forward, right, down; flu is forward, left, up", &axes_},
      {"--origin X,Y,Z", "The point of the mesh whose position is wanted, if not its origin", &origin_},
      {"--from SIDE", "Where the camera is: above, below, ahead, astern, port or starboard", &side_},
      {"--positions RANGES", "Of the hull before the camera, in metres: right, down and ahead", &positions_},
      {"--attitudes RANGES", "Of the hull, in degrees: roll, pitch and yaw", &attitudes_},
      {"--camera FILE", "A calibration from ROS, OpenCV or Kalibr, in place of f = 860 px and no edge", &camera_},
      {"--camera-name NAME", "Which camera of a Kalibr chain", &camera_name_},
      {"--sigma-px PX", "The noise of a beacon's pixel", &sigma_px_},
      {"--beam-deg DEG", "A beacon's beam, from edge to edge: 180, or 360 with --no-occlusion", &beam_deg_},
      {"--no-occlusion", "The hull hides nothing, as in the paper", &no_occlusion_},
      {"--keep-clear AREA", "No beacon goes in box:X0:X1,Y0:Y1,Z0:Z1 or ball:X,Y,Z,RADIUS; may be repeated",
       &keep_clear_},
  };
}

Hull SceneArguments::read_hull() const {
  constexpr std::array kMetres{1.0, 0.01, 0.001, 0.0254, 0.3048};
  return Hull(calibration::placement::read_mesh(
      mesh_, kMetres.at(choice_of("--units", units_, {"m", "cm", "mm", "in", "ft"}))));
}

SceneOptions SceneArguments::options_for(const Hull& hull, std::vector<std::string>& warnings) const {
  const double beam_deg = beam_deg_.value_or(no_occlusion_ ? 360.0 : 180.0);
  if (beam_deg < 1.0 || beam_deg > 360.0) throw InputError({"--beam-deg"}, "must be from 1 to 360");
  if (sigma_px_ < 0.001 || sigma_px_ > 100.0) throw InputError({"--sigma-px"}, "must be from 0.001 to 100");
  SceneOptions options{.poses = {three_ranges("--positions", positions_), three_ranges("--attitudes", attitudes_),
                                 camera_R_level(side_), vehicle_R_mesh(axes_)},
                       .origin_m = origin_of(hull, warnings),
                       .sigma_px = sigma_px_,
                       .beam_rad = beam_deg / 180.0 * std::numbers::pi,
                       .occlusion = !no_occlusion_};
  if (!camera_.empty()) options.camera = devices::read_camera_file(camera_, camera_name_).intrinsics();
  check_size(hull, options, warnings);
  return options;
}

Vector3d SceneArguments::origin_of(const Hull& hull, std::vector<std::string>& warnings) const {
  if (!origin_.empty()) return Vector3d(numbers_like("X,Y,Z", "--origin", origin_).data());
  if (hull.box_m().exteriorDistance(Vector3d::Zero()) <= hull.length_m() / 4.0) return Vector3d::Zero();
  Vector3d centre_m = hull.box_m().center();
  warnings.push_back(
      fmt::format("The mesh's origin lies away from the hull, so the position is that of the hull's middle, "
                  "{:.4g},{:.4g},{:.4g}. Choose another point with --origin.",
                  centre_m.x(), centre_m.y(), centre_m.z()));
  return centre_m;
}

void SceneArguments::check_size(const Hull& hull, const SceneOptions& options,
                                std::vector<std::string>& warnings) const {
  constexpr double kFewestPx = 5.0;
  const AlignedBox3d& box_m = hull.box_m();
  const double nearest_m = options.poses.position_m.exteriorDistance(Vector3d::Zero());
  const double reach_m = (box_m.max() - options.origin_m).cwiseMax(options.origin_m - box_m.min()).maxCoeff();
  if (nearest_m == 0.0) throw InputError({"--positions"}, "the range must not hold the camera's own place");
  if (reach_m >= nearest_m) {
    throw InputError({mesh_},
                     fmt::format("read in {}, the hull is {:.4g} m long and reaches the camera, {:.3g} m away. "
                                 "Give the mesh's unit, as in --units mm, or farther --positions",
                                 units_, hull.length_m(), nearest_m));
  }
  if (options.camera.fx_px * hull.length_m() / nearest_m < kFewestPx) {
    warnings.push_back(
        fmt::format("The hull is only {:.3g} m long, and a few pixels wide. Check --units.", hull.length_m()));
  }
  const Vector3d size_m = options.poses.vehicle_R_hull.cwiseAbs() * box_m.sizes();
  if (1.5 * size_m.x() < hull.length_m()) {
    warnings.push_back(
        fmt::format("With --axes {} the hull is {:.3g} m long, {:.3g} m wide and {:.3g} m high. If it is "
                    "not, say where the mesh's axes point.",
                    axes_, size_m.x(), size_m.y(), size_m.z()));
  }
}

std::vector<KeepClear> SceneArguments::keep_clear() const {
  const std::string option = "--keep-clear";
  std::vector<KeepClear> areas;
  for (const std::string_view area : keep_clear_) {
    const std::string_view numbers = area.substr(area.find(':') + 1);
    if (area.starts_with("box:")) {
      areas.push_back({three_ranges(option, numbers)});
    } else if (area.starts_with("ball:")) {
      const std::vector<double> ball = numbers_like("X,Y,Z,RADIUS", option, numbers);
      if (ball[3] <= 0.0) throw InputError({option}, "a ball's radius must be above 0");
      areas.push_back({AlignedBox3d(Vector3d(ball.data())), ball[3]});
    } else {
      throw InputError({option}, fmt::format("'{}' is neither box:X0:X1,Y0:Y1,Z0:Z1 nor ball:X,Y,Z,RADIUS", area));
    }
  }
  return areas;
}

}  // namespace hil::cli
