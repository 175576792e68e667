#pragma once

#include <memory>
#include <optional>
#include <span>

#include <Eigen/Geometry>

#include "calibration/placement/mesh_file.h"
#include "hil/base/random.h"

namespace hil::calibration::placement {

/// A point of a surface.
struct Site {
  Eigen::Vector3d position_m;
  Eigen::Vector3d normal;  ///< As its triangle is wound, which may be inward.
};

/// A vehicle's surface, as triangles that need not be joined, closed or wound alike.
class Hull {
 public:
  /// Needs at least one triangle, and each must have an area.
  explicit Hull(std::vector<Triangle> triangles);
  Hull(Hull&&) noexcept;
  Hull& operator=(Hull&&) noexcept;
  ~Hull();

  [[nodiscard]] std::span<const Triangle> triangles() const { return triangles_; }
  [[nodiscard]] const Eigen::AlignedBox3d& box_m() const { return box_m_; }
  /// The longest side of the box.
  [[nodiscard]] double length_m() const { return box_m_.sizes().maxCoeff(); }

  /// Evenly by area.
  [[nodiscard]] Site draw(Random& random) const;
  [[nodiscard]] Site nearest(const Eigen::Vector3d& point_m) const;

  /// Whether the hull lies in the way of a ray. The ray starts a hair along the site's normal, clear of its own face.
  [[nodiscard]] bool blocks(const Site& from, const Eigen::Vector3d& direction) const;
  /// The same site with its normal towards open water. Nothing for one that is buried in another part.
  [[nodiscard]] std::optional<Site> facing_out(const Site& site) const;

 private:
  struct Tree;

  std::vector<Triangle> triangles_;
  std::vector<double> area_so_far_m2_;
  Eigen::AlignedBox3d box_m_;
  std::unique_ptr<Tree> tree_;
};

Eigen::Vector3d normal_of(const Triangle& triangle);

}  // namespace hil::calibration::placement
