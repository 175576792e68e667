#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/mosaic/survey.h"

namespace hil::cli {

/// Writes a piece's placement.csv, path.csv and links.csv.
void write_mosaic_tables(const std::filesystem::path& folder, const MosaicPiece& piece,
                         const PictureRecording& recording);

/// Removes the files of the pieces after the first `kept`, which an earlier result may have left.
void remove_further_pieces(const std::filesystem::path& folder, std::size_t kept);

/// `summary` is its sentences, the headline first. `transfer_errors_px` is empty without known matches.
void write_mosaic_report(const std::filesystem::path& path, const MosaicSurvey& survey,
                         const PictureRecording& recording, const std::vector<std::string>& summary,
                         const std::vector<double>& transfer_errors_px);

}  // namespace hil::cli
