#include "cli/beacons/recording.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "cli/odd_rows.h"
#include "devices/camera/picture_file.h"
#include "hil/base/progress.h"
#include "hil/files/numerals.h"
#include "hil/files/table.h"

namespace hil::cli::beacons {
namespace {

// Without a header, four columns are t,id,u,v and three are t,u,v.
Table pixel_table(const std::string& path) {
  std::vector<Column> columns{{"t"}, {"id"}, {"u"}, {"v"}, {.name = "brightness", .optional = true}};
  try {
    return Table::read(path, columns);
  } catch (const InputError&) {
    columns[1].optional = true;
    return Table::read(path, columns);
  }
}

int name_of_id(const std::vector<std::string>& ids, const std::string& id) {
  const auto known = std::ranges::find(ids, id);
  if (known != ids.end()) return static_cast<int>(known - ids.begin());
  return id.empty() || id == "?" || id == "-1" ? Light::kUnnamed : Light::kForeign;
}

/// The time that a picture's name tells: a stamp in seconds or nanoseconds since 1970, or the number that it ends in.
std::optional<Time> time_in_name(const std::filesystem::path& picture, double rate_hz) {
  const std::string name = picture.stem();
  std::string numeral = name.substr(name.find_last_not_of("0123456789.") + 1);
  numeral.erase(0, numeral.find_first_not_of('.'));
  const std::optional<double> number = parse_number(numeral);
  if (!number) return std::nullopt;
  const bool in_seconds = numeral.find('.') != std::string::npos;
  if (!in_seconds && *number < 1e17) {
    return *number < 1e6 ? std::optional(Time(from_seconds(*number / rate_hz))) : std::nullopt;
  }
  const std::optional<std::int64_t> nanoseconds = parse_scaled(numeral, in_seconds ? 9 : 0);
  return nanoseconds ? std::optional(Time(Duration(*nanoseconds))) : std::nullopt;
}

/// By their names where all of these tell a time and it rises, so that a dropped picture leaves a gap.
std::vector<Time> picture_times(const std::vector<std::filesystem::path>& pictures, double rate_hz) {
  std::vector<Time> times;
  for (const std::filesystem::path& picture : pictures) {
    const std::optional<Time> time = time_in_name(picture, rate_hz);
    if (!time || (!times.empty() && *time <= times.back())) break;
    times.push_back(*time);
  }
  if (times.size() == pictures.size()) return times;
  times.clear();
  while (times.size() < pictures.size()) times.emplace_back(from_seconds(static_cast<double>(times.size()) / rate_hz));
  return times;
}

void check_picture_size(const estimation::Intrinsics& in, const estimation::Image& image, const std::string& path) {
  if (in.width_px == 0 || (in.width_px == image.width && in.height_px == image.height)) return;
  throw InputError({path}, fmt::format("is {} x {} pixels, and the calibration is for {} x {}", image.width,
                                       image.height, in.width_px, in.height_px));
}

}  // namespace

void Recording::read_pixels(const std::string& path) {
  const Table table = pixel_table(path);
  OddRows repeated("this row repeats a time stamp and id; the one that fits worse, or else the later, is dropped");
  OddRows foreign(fmt::format("this id is not in {}, so the row is taken for another target's", beacons.path));
  OddRows no_ray("dropped a pixel that lies beyond the field of the camera's model");
  OddRows outside("a pixel lies outside the calibration's picture; is it the right calibration?");
  std::map<Time, Frame> by_time;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const Time time = table.time(row, "t");
    const Light light{.pixel = {table.number(row, "u"), table.number(row, "v")},
                      .brightness = table.has("brightness") ? table.number(row, "brightness") : 0.0,
                      .name = name_of_id(beacons.ids, beacon_id(table, row))};
    Frame& frame = by_time.try_emplace(time, Frame{time}).first->second;
    if (light.name == Light::kForeign) {
      foreign.add(table.origin(row));
    } else if (!camera.unproject(light.pixel)) {
      no_ray.add(table.origin(row));
    } else if (light.name >= 0 && std::ranges::count(frame.lights, light.name, &Light::name) > 0) {
      repeated.add(table.origin(row));
      frame.repeats.push_back(light);
    } else {
      if (!camera.in_picture(light.pixel, -2.0)) outside.add(table.origin(row));
      frame.named_by_user = frame.named_by_user || light.name >= 0;
      frame.lights.push_back(light);
    }
  }
  if (foreign.count() == table.size()) throw InputError({path}, "none of its ids is in " + beacons.path);
  for (const OddRows* odd : {&repeated, &foreign, &no_ray, &outside}) odd->tell(warnings);
  for (auto& [time, frame] : by_time) frames.push_back(std::move(frame));
  if (beacons.ids.size() >= 4 && table.size() >= 4 && 2 * frames.size() > table.size() && ranges.empty() &&
      attitudes.empty()) {
    warnings.push_back(fmt::format("{}: most rows have a time of their own; those of one picture must share it", path));
  }
}

void Recording::read_pictures(const std::string& folder, double rate_hz, const devices::SpotDetectorOptions& options) {
  const std::vector<std::filesystem::path> pictures = devices::picture_files(folder);
  const std::vector<Time> times = picture_times(pictures, rate_hz);
  devices::SpotDetector detector(options);
  Progress progress("Finding lights", pictures.size());
  for (std::size_t i = 0; i < pictures.size(); ++i) {
    progress.advance();
    estimation::Image image;
    try {
      image = devices::read_picture(pictures[i]);
    } catch (const InputError& error) {
      if (frames.empty() && i + 1 == pictures.size()) throw;
      warnings.push_back(fmt::format("{}; it is left out", error.what()));
      continue;
    }
    check_picture_size(camera.intrinsics(), image, pictures[i]);
    Frame& frame = frames.emplace_back(Frame{.time = times[i], .picture = pictures[i]});
    for (const Spot& spot : detector.detect(devices::as_picture(image))) {
      frame.lights.push_back({{spot.u_px, spot.v_px}, spot.brightness});
    }
  }
}

void Recording::read_ranges(const std::string& path, const Range& like) {
  Table table = Table::read(path, {{"t"}, {"range"}});
  table.order_by_time("t");
  warnings.insert(warnings.end(), table.warnings().begin(), table.warnings().end());
  OddRows no_range("dropped a range that is not above 0");
  for (std::size_t row = 0; row < table.size(); ++row) {
    Range range = like;
    range.range_m = table.number(row, "range");
    if (range.range_m > 0.0) {
      ranges.push_back({table.time(row, "t"), range});
    } else {
      no_range.add(table.origin(row));
    }
  }
  no_range.tell(warnings);
}

void Recording::read_attitudes(const std::string& path, const Attitude& like) {
  Table table = Table::read(path, {{"t"}, {"qx"}, {"qy"}, {"qz"}, {"qw"}});
  table.order_by_time("t");
  warnings.insert(warnings.end(), table.warnings().begin(), table.warnings().end());
  for (std::size_t row = 0; row < table.size(); ++row) {
    const auto at = [&](std::string_view column) { return table.number(row, column); };
    const Eigen::Quaterniond q(at("qw"), at("qx"), at("qy"), at("qz"));
    if (!(std::abs(q.norm() - 1.0) <= 0.02)) {
      throw InputError(table.origin(row), fmt::format("the quaternion qx qy qz qw has length {:.4g}, not 1", q.norm()));
    }
    attitudes.push_back({table.time(row, "t"), {q.normalized().toRotationMatrix(), like.sigma_rad}});
  }
}

}  // namespace hil::cli::beacons
