#include "cli/mosaic/altitudes.h"

#include <cmath>

#include <fmt/core.h>
#include <strings.h>

#include "hil/files/table.h"

namespace hil::cli {
namespace {

Table read_altitude_rows(const std::filesystem::path& path) {
  return Table::read(path, {{"image", {"picture", "frame", "file", "filename", "name"}, true},
                            {"t", {}, true},
                            {"altitude", {"alt", "height", "range", "distance", "z"}}});
}

/// An altimeter that has lost the floor writes nothing, NaN, zero or a negative number.
std::optional<double> altitude_in(const Table& table, std::size_t row) {
  constexpr double kLeastM = 1e-3;
  constexpr double kMostM = 1e5;
  const std::string text = table.text(row, "altitude");
  if (text.empty() || strcasecmp(text.c_str(), "nan") == 0) return std::nullopt;
  const double altitude_m = table.number(row, "altitude");
  return altitude_m >= kLeastM && altitude_m <= kMostM ? std::optional(altitude_m) : std::nullopt;
}

}  // namespace

AltitudeTable::AltitudeTable(const std::filesystem::path& path, const PictureRecording& recording,
                             std::vector<std::string>& warnings) {
  constexpr double kMostGapS = 2.0;
  Table table = read_altitude_rows(path);
  const bool by_name = table.has("image");
  const bool by_time = !by_name && table.has("t") && recording.rate_hz();
  if (by_time) {
    table.order_by_time("t");
    warnings.insert(warnings.end(), table.warnings().begin(), table.warnings().end());
    most_gap_ = kMostGapS * *recording.rate_hz();
  } else if (!by_name && recording.size() > 0 && std::ssize(table) != recording.size()) {
    throw InputError({path}, fmt::format("has {} rows for {} pictures; give a row for each, or a column '{}'",
                                         table.size(), recording.size(), recording.rate_hz() ? "t" : "image"));
  }

  const auto place_of = [&](std::size_t row) -> std::optional<double> {
    if (by_name) return recording.find(table.text(row, "image"));
    return by_time ? to_seconds(table.time(row, "t")) * *recording.rate_hz() : static_cast<double>(row);
  };
  std::map<std::string, std::vector<std::size_t>> left_out;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const std::optional<double> place = place_of(row);
    const std::optional<double> altitude = altitude_in(table, row);
    if (!place) {
      left_out["names no picture of the survey"].push_back(row);
    } else if (!altitude) {
      left_out["has no altitude above zero"].push_back(row);
    } else if (!readings_.emplace(*place, *altitude).second) {
      left_out["names a picture again"].push_back(row);
    }
  }
  for (const auto& [cause, rows] : left_out) {
    if (rows.size() == table.size())
      throw InputError(table.origin(rows[0]), fmt::format("this row, like all, {}", cause));
    warnings.push_back(fmt::format("{}: this row {} and is dropped ({} of {} rows are)", table.origin(rows[0]).text(),
                                   cause, rows.size(), table.size()));
  }
}

std::optional<double> AltitudeTable::altitude_m(int number) const {
  constexpr double kSamePicture = 0.01;
  const auto after = readings_.lower_bound(number - kSamePicture);
  if (after == readings_.end()) return std::nullopt;
  if (after->first <= number + kSamePicture) return after->second;
  if (after == readings_.begin()) return std::nullopt;
  const auto before = std::prev(after);
  const double gap = after->first - before->first;
  if (gap > most_gap_) return std::nullopt;
  return std::lerp(before->second, after->second, (number - before->first) / gap);
}

}  // namespace hil::cli
