#include "devices/hokuyo/recording.h"

#include <algorithm>
#include <fstream>
#include <map>
#include <ranges>

#include <fmt/core.h>

#include "hil/base/error.h"
#include "hil/files/numerals.h"
#include "hil/files/table_columns.h"
#include "hil/files/table_text.h"
#include "hil/files/text_file.h"
#include "hil/files/units.h"
#include "hil/log/log_reader.h"

namespace hil::devices::hokuyo {
namespace {

constexpr std::size_t kMostScans = 100'000;
constexpr std::size_t kMostFileBytes = std::size_t{512} << 20U;
constexpr int kLargestRangeMm = (1 << 18) - 1;

Ranges& add_scan(std::vector<Ranges>& scans, const Origin& origin) {
  if (scans.size() == kMostScans) throw InputError(origin, fmt::format("has more than {} scans; cut it", kMostScans));
  scans.emplace_back().fill(kNotMeasurable);
  return scans.back();
}

/// Each step takes the nearest beam, so that another scanner's log can be played too.
void resample(const ScanSample& sample, Ranges& ranges) {
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    const double angle = kUrg04lx.angle_rad(kUrg04lx.first_step + static_cast<int>(i));
    const double beam = sample.ranges_m.size() == ranges.size()
                            ? static_cast<double>(i)
                            : std::round((angle - sample.first_angle_rad) / sample.angle_step_rad);
    if (beam >= 0.0 && beam < static_cast<double>(sample.ranges_m.size())) {
      const double mm = std::round(1000.0 * sample.ranges_m[static_cast<std::size_t>(beam)]);
      ranges[i] = mm >= 0.0 && mm <= kLargestRangeMm ? static_cast<std::uint32_t>(mm) : 0;
    }
  }
}

std::vector<Ranges> scans_in_log(const std::filesystem::path& path) {
  std::vector<Ranges> scans;
  std::string topic;
  LogReader reader(path);
  while (const LogMessage* message = reader.next()) {
    const LogChannel& channel = *message->channel;
    if (topic.empty() && channel.encoding == "cdr" && channel.type.name.ends_with("/LaserScan")) topic = channel.topic;
    if (!topic.empty() && channel.topic == topic) resample(message->as<ScanSample>(), add_scan(scans, {path.string()}));
  }
  return scans;
}

/// Damaged replies are passed over, as a driver would.
std::vector<Ranges> scans_in_capture(std::istream& file, const Origin& origin) {
  std::vector<Ranges> scans;
  Framer framer;
  Scan scan;
  std::string block(65536, '\0');
  while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
    std::string_view input(block.data(), static_cast<std::size_t>(file.gcount()));
    while (const auto frame = framer.next(input)) {
      const auto reply = parse_reply(*frame);
      if (!reply || reply->echo.size() < 12) continue;
      const auto first = parse_decimal(reply->echo.substr(2, 4));
      const int cluster = std::max(1, parse_decimal(reply->echo.substr(10, 2)).value_or(1));
      if (!first || !decode_scan(reply->data, reply->echo[1] == 'S' ? 2 : 3, scan)) continue;
      Ranges& ranges = add_scan(scans, origin);
      for (int step = std::max(*first, kUrg04lx.first_step); step <= kUrg04lx.last_step; ++step) {
        const auto value = static_cast<std::size_t>((step - *first) / cluster);
        if (value < scan.ranges_mm.size()) ranges[step - kUrg04lx.first_step] = scan.ranges_mm[value];
      }
    }
  }
  return scans;
}

/// Where a header numbers the beams, as "r0" to "r681" do: their columns, in that order. Otherwise none.
std::vector<std::size_t> numbered_beams(const std::vector<FoundColumn>& columns) {
  std::map<int, std::size_t> by_number;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string_view name = columns[i].name;
    if (name.starts_with("column ")) return {};
    const std::size_t end = name.find_last_of("0123456789") + 1;
    const std::size_t begin = name.substr(0, end).find_last_not_of("0123456789") + 1;
    if (const auto number = parse_decimal(name.substr(begin, end - begin))) by_number.emplace(*number, i);
  }
  std::vector<std::size_t> beams;
  if (by_number.size() == std::tuple_size_v<Ranges>)
    std::ranges::copy(std::views::values(by_number), std::back_inserter(beams));
  return beams;
}

/// The ranges end the row. Before them may stand a time, or the 25 fields of a Mines ParisTech CoreSLAM log.
std::size_t first_range_in(std::size_t fields, const Origin& origin) {
  constexpr std::size_t kBeams = std::tuple_size_v<Ranges>;
  if (fields == kBeams || fields == kBeams + 1 || fields == kBeams + 25) return fields - kBeams;
  throw InputError(origin,
                   fmt::format("a scan is {} ranges in millimetres, alone or after a time, but this row has {} fields",
                               kBeams, fields));
}

/// Without a unit, a fraction is more likely metres than a fine range in millimetres.
std::uint32_t range_mm(std::string_view cell, std::optional<double> metres_per_unit, const Origin& origin) {
  double mm = parse_number(plain_numeral(cell)).value_or(-1.0);
  if (metres_per_unit && mm >= 0.0) mm = std::round(1e3 * *metres_per_unit * mm);
  if (mm < 0.0 || mm > kLargestRangeMm || mm != std::floor(mm)) {
    throw InputError(origin, excerpt(cell) + " is not a range in whole millimetres");
  }
  return static_cast<std::uint32_t>(mm);
}

std::vector<Ranges> scans_in_table(const std::filesystem::path& path) {
  const std::string text = read_text_file(path, kMostFileBytes);
  std::vector<Ranges> scans;
  std::vector<std::size_t> beams;
  std::optional<double> scale;
  visit_rows(path, text, [&](const Origin& origin, const Cells& cells) {
    if (scans.empty()) {
      const std::vector<FoundColumn> columns = columns_in(path, text);
      beams = numbered_beams(columns);
      if (!beams.empty()) scale = unit_scale(columns[beams.front()].unit);
    }
    const std::size_t first = beams.empty() ? first_range_in(filled_width(cells), origin) : 0;
    Ranges& ranges = add_scan(scans, origin);
    for (std::size_t i = 0; i < ranges.size(); ++i) {
      const std::size_t column = beams.empty() ? first + i : beams[i];
      ranges[i] = range_mm(column < cells.size() ? cells[column] : "", scale, origin);
    }
  });
  return scans;
}

std::vector<Ranges> scans_in(const std::filesystem::path& path) {
  // What is no ordinary file is left to the table reader, which says why it cannot be read.
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return scans_in_table(path);

  std::ifstream file(path, std::ios::binary);
  std::string start(16384, '\0');
  start.resize(static_cast<std::size_t>(file.read(start.data(), std::ssize(start)).gcount()));
  if (start.starts_with("\x89MCAP")) return scans_in_log(path);
  if (start.find("\n00P\n") == std::string::npos && start.find("\n99b\n") == std::string::npos) {
    return scans_in_table(path);
  }
  file.clear();
  return scans_in_capture(file.seekg(0), {path.string()});
}

}  // namespace

std::vector<Ranges> read_recording(const std::filesystem::path& path) {
  std::vector<Ranges> scans = scans_in(path);
  if (scans.empty()) {
    throw InputError({path.string()},
                     "holds no scans; give rows of 682 ranges, a SCIP capture, or an MCAP log with a "
                     "LaserScan topic");
  }
  return scans;
}

}  // namespace hil::devices::hokuyo
