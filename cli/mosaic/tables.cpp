#include <array>
#include <cmath>

#include <fmt/core.h>

#include "cli/mosaic/outputs.h"
#include "estimation/geometry/angles.h"
#include "hil/files/text_file.h"

namespace hil::cli {
namespace {

namespace mosaic = estimation::mosaic;

std::string name_cell(const std::string& name) {
  if (name.find_first_of(",\"\r\n") == std::string::npos && !name.starts_with('#')) return name;
  std::string cell = "\"";
  for (const char letter : name) cell.append(letter == '"' ? 2 : 1, letter);
  cell += '"';
  return cell;
}

std::string placement_table(const MosaicPiece& piece, const PictureRecording& recording) {
  std::string text = "image,h11,h12,h13,h21,h22,h23,h31,h32,h33\n";
  for (const mosaic::Placement& placement : piece.layout.placements) {
    const Eigen::Matrix3d homography = piece.canvas.mosaic_T_picture(placement);
    text += name_cell(recording.name(placement.number));
    for (int entry = 0; entry < 9; ++entry) text += fmt::format(",{:.12g}", homography(entry / 3, entry % 3));
    text += '\n';
  }
  return text;
}

std::string path_table(const MosaicPiece& piece, const PictureRecording& recording) {
  const double unit = piece.metres_per_pixel.value_or(1.0);
  std::string text = fmt::format("image,x_{0},y_{0},yaw_deg,sigma_x_{0},sigma_y_{0},sigma_yaw_deg\n",
                                 piece.metres_per_pixel ? "m" : "px");
  for (const mosaic::Placement& placement : piece.layout.placements) {
    if (!placement.fix) continue;
    const Eigen::Vector2d at = unit * piece.canvas.pixel(placement.centre());
    const Eigen::Vector2d along =
        placement.floor_T_view.col(0).head<2>() - placement.floor_T_view(2, 0) * placement.centre();
    const Eigen::Vector4d sigmas = placement.fix->smoothed.covariance.diagonal().cwiseSqrt();
    const Eigen::Vector2d spread = unit * piece.canvas.pixels_per_unit * sigmas.head<2>();
    text += fmt::format("{},{:.4f},{:.4f},{:.3f},{:.3g},{:.3g},{:.3g}\n", name_cell(recording.name(placement.number)),
                        at.x(), at.y(), estimation::degrees(std::atan2(along.y(), along.x())), spread.x(), spread.y(),
                        estimation::degrees(sigmas[mosaic::kYaw]));
  }
  return text;
}

std::string link_table(const MosaicPiece& piece, const PictureRecording& recording) {
  constexpr std::array kKinds{"along", "crossover", "refused"};
  std::string text = "image_a,image_b,kind,matches,rms_px\n";
  for (const mosaic::LinkSummary& link : piece.layout.links) {
    text +=
        fmt::format("{},{},{},{},{:.2f}\n", name_cell(recording.name(link.from)), name_cell(recording.name(link.to)),
                    kKinds.at(static_cast<std::size_t>(link.kind)), link.matches, link.rms_px);
  }
  return text;
}

}  // namespace

void write_mosaic_tables(const std::filesystem::path& folder, const MosaicPiece& piece,
                         const PictureRecording& recording) {
  write_file(folder / fmt::format("placement{}.csv", piece.suffix), placement_table(piece, recording));
  write_file(folder / fmt::format("path{}.csv", piece.suffix), path_table(piece, recording));
  write_file(folder / fmt::format("links{}.csv", piece.suffix), link_table(piece, recording));
}

void remove_further_pieces(const std::filesystem::path& folder, std::size_t kept) {
  // Only a piece that has its table was written by this command.
  for (std::size_t piece = kept + 1; std::filesystem::remove(folder / fmt::format("placement-{}.csv", piece));
       ++piece) {
    for (const char* name : {"mosaic-{}.png", "path-{}.csv", "links-{}.csv"}) {
      std::filesystem::remove(folder / fmt::format(fmt::runtime(name), piece));
    }
  }
}

}  // namespace hil::cli
