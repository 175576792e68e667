#include "calibration/placement/mesh_file.h"

#include <algorithm>
#include <cstring>
#include <fstream>
#include <span>

#include <Eigen/Geometry>
#include <assimp/Importer.hpp>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <fmt/core.h>

#include "hil/base/error.h"
#include "hil/base/letter_case.h"
#include "hil/files/text_file.h"

namespace hil::calibration::placement {
namespace {

constexpr std::size_t kLargestMeshBytes = 256U << 20U;
constexpr std::size_t kStlHeaderBytes = 84;
constexpr std::size_t kStlFacetBytes = 50;

std::string format_of(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension());
  if (extension == ".stl" || extension == ".obj") return extension.substr(1);
  throw InputError({path}, "a mesh must be an .stl or an .obj file; export the hull as one of those");
}

/// Nothing for a text file, or one that cannot be opened.
std::optional<std::string> read_binary_stl(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes(kStlHeaderBytes, '\0');
  if (!file.read(bytes.data(), kStlHeaderBytes)) return std::nullopt;
  // A binary file may begin with "solid" too. But the last byte of its count is zero, and in text only UTF-16 has such.
  if (bytes.back() != '\0' || bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return std::nullopt;

  std::uint32_t facets = 0;
  std::memcpy(&facets, &bytes[kStlHeaderBytes - sizeof facets], sizeof facets);
  const std::size_t size = kStlFacetBytes * facets;
  if (facets == 0) throw InputError({path}, "the mesh is empty: it has no triangles");
  if (size > kLargestMeshBytes) throw InputError({path}, fmt::format("{} triangles are too many; simplify it", facets));
  bytes.resize(kStlHeaderBytes + size);
  if (!file.read(&bytes[kStlHeaderBytes], static_cast<std::streamsize>(size))) {
    throw InputError({path}, fmt::format("the mesh is cut short: it holds {} of its {} triangles",
                                         static_cast<std::size_t>(file.gcount()) / kStlFacetBytes, facets));
  }
  return bytes;
}

/// Assimp would blame a file without faces for its size or its syntax.
bool mentions_faces(std::string_view text, std::string_view format) {
  const auto holds = [&](std::string_view word) { return text.find(word) != std::string_view::npos; };
  return format == "stl" ? holds("vertex") : holds("f ") || holds("f\t");
}

std::string read_mesh_bytes(const std::filesystem::path& path, std::string_view format) {
  if (auto bytes = format == "stl" ? read_binary_stl(path) : std::nullopt) return std::move(*bytes);
  std::string text = read_text_file(path, kLargestMeshBytes);
  // Some programs write an STL's words in capitals, which Assimp does not take.
  if (format == "stl") text = lower_case(std::move(text));
  if (!mentions_faces(text, format)) throw InputError({path}, "the mesh is empty: it has no triangles");
  return text + "\n";
}

}  // namespace

std::vector<Triangle> read_mesh(const std::filesystem::path& path, double metres_per_unit) {
  const std::string format = format_of(path);
  const std::string bytes = read_mesh_bytes(path, format);
  // Read from memory, an OBJ file can have no other file opened. Neither format has transforms to apply.
  Assimp::Importer importer;
  const aiScene* const scene =
      importer.ReadFileFromMemory(bytes.data(), bytes.size(), aiProcess_Triangulate, format.c_str());
  if (scene == nullptr) throw InputError({path}, fmt::format("the mesh is damaged: {}", importer.GetErrorString()));

  std::vector<Triangle> triangles;
  for (const aiMesh* const mesh : std::span(scene->mMeshes, scene->mNumMeshes)) {
    for (const aiFace& face : std::span(mesh->mFaces, mesh->mNumFaces)) {
      if (face.mNumIndices != 3) continue;
      Triangle triangle;
      for (std::size_t corner = 0; corner < 3; ++corner) {
        const aiVector3D& vertex = mesh->mVertices[face.mIndices[corner]];
        triangle[corner] = metres_per_unit * Eigen::Vector3d(vertex.x, vertex.y, vertex.z);
        if (!triangle[corner].allFinite()) throw InputError({path}, "the mesh has a vertex that is not finite");
      }
      if ((triangle[1] - triangle[0]).cross(triangle[2] - triangle[0]).norm() > 0.0) triangles.push_back(triangle);
    }
  }
  if (triangles.empty()) throw InputError({path}, "the mesh is empty: it has no triangle with any area");
  return triangles;
}

}  // namespace hil::calibration::placement
