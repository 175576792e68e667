#pragma once

#include <array>
#include <filesystem>
#include <vector>

#include <Eigen/Core>

namespace hil::calibration::placement {

using Triangle = std::array<Eigen::Vector3d, 3>;

/// The faces of an STL or OBJ file that have an area, in metres: at least one. Throws an InputError that names the file
/// and the cause.
std::vector<Triangle> read_mesh(const std::filesystem::path& path, double metres_per_unit = 1.0);

}  // namespace hil::calibration::placement
