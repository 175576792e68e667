#pragma once

#include <cstdint>
#include <numbers>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include <Eigen/Geometry>

namespace hil::estimation::beacons {

constexpr std::size_t kMaxBeacons = 256;

/// Bits that a beacon repeats for ever, the lowest first; 1 is bright. A steady beacon has none.
struct BlinkCode {
  static constexpr int kMaxLength = 64;

  std::uint64_t bits = 0;
  int length = 0;

  /// The same code, begun `steps` bits later, from 0 to `length` - 1.
  [[nodiscard]] std::uint64_t from_bit(int steps) const {
    if (steps == 0) return bits;
    return (bits >> steps | bits << (length - steps)) & ~std::uint64_t{0} >> (kMaxLength - length);
  }
};

/// A light on the target, in the target's frame.
struct Beacon {
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d axis = Eigen::Vector3d::Zero();  ///< Of its beam. Zero where it shines all round, or is not known.
  double half_angle_rad = std::numbers::pi / 2.0;  ///< From the axis to the edge of the beam.
  BlinkCode code;

  /// Whether a camera at this place in the target's frame is within the beam, widened by `margin_rad`.
  [[nodiscard]] bool shines_on(const Eigen::Vector3d& camera_m, double margin_rad = 0.0) const;
};

/// Says what is wrong with a layout, and which beacons are at fault.
class LayoutError : public std::invalid_argument {
 public:
  LayoutError(const std::string& cause, std::vector<std::size_t> at_fault)
      : std::invalid_argument(cause), beacons(std::move(at_fault)) {}

  std::vector<std::size_t> beacons;
};

/// The beacons of one target. A beacon's name is its index.
class Layout {
 public:
  /// Throws a LayoutError for no beacons or too many, one that is not finite, two in one place, and blink codes that
  /// cannot be told apart. Too few or collinear beacons are allowed, since range and attitude make up for them.
  explicit Layout(std::vector<Beacon> beacons);

  [[nodiscard]] std::span<const Beacon> beacons() const { return beacons_; }
  [[nodiscard]] const Beacon& operator[](std::size_t index) const { return beacons_[index]; }
  [[nodiscard]] std::size_t size() const { return beacons_.size(); }
  [[nodiscard]] const Eigen::Vector3d& centre_m() const { return centre_m_; }
  /// The distance between the two beacons that are farthest apart.
  [[nodiscard]] double span_m() const { return span_m_; }
  [[nodiscard]] bool collinear() const { return collinear_; }
  /// Whether any beacon blinks.
  [[nodiscard]] bool coded() const { return coded_; }

 private:
  std::vector<Beacon> beacons_;
  Eigen::Vector3d centre_m_ = Eigen::Vector3d::Zero();
  double span_m_ = 0.0;
  bool collinear_ = true;
  bool coded_ = false;
};

constexpr std::size_t kMaxLights = 64;

/// A spot in a picture, which may or may not be a beacon.
struct Light {
  static constexpr int kUnnamed = -1;
  static constexpr int kForeign = -2;  ///< Known to be none of this target's beacons.

  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  double brightness = 0.0;  ///< In any unit. Only blink codes need it.
  int name = kUnnamed;      ///< The beacon's index, where its blink code or the user has told it.

  [[nodiscard]] bool may_be(std::size_t beacon) const { return name == kUnnamed || name == static_cast<int>(beacon); }
};

}  // namespace hil::estimation::beacons
