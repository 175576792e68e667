#include <algorithm>
#include <numbers>
#include <optional>

#include <fmt/core.h>

#include "cli/wall/scan_file.h"
#include "hil/base/error.h"
#include "hil/base/progress.h"
#include "hil/files/numerals.h"
#include "hil/files/table_text.h"

namespace hil::cli {
namespace {

constexpr std::string_view kFrontLaser = "FLASER";
constexpr std::string_view kRobotLaser = "ROBOTLASER1";
/// FLASER states no limit. Its scanners write a little over 80 m for no return.
constexpr double kFrontLaserMaxRangeM = 80.0;

/// The words of one line, taken in turn.
class CarmenLine {
 public:
  /// The words may have been through a spreadsheet: what follows the first one sets them apart.
  CarmenLine(Origin origin, std::string_view text) : origin_(std::move(origin)) {
    const std::size_t gap = text.find_first_of(",; \t", text.find_first_not_of(" \t"));
    const char separator = gap != std::string_view::npos && text[gap] != '\t' ? text[gap] : kBlanks;
    words_ = cells_of(text, separator, 2 * kMaxRecordedBeams + 100);
  }

  /// Empty at the end of the line.
  std::string_view word() { return taken_ < words_.size() ? words_[taken_++] : std::string_view(); }

  double number(std::string_view what) { return to_number(required(what), what); }

  void skip(std::size_t words, std::string_view what) {
    for (std::size_t i = 0; i < words; ++i) number(what);
  }

  std::size_t count(std::string_view what) {
    const double value = number(what);
    if (value < 0.0 || value > kMaxRecordedBeams || value != std::floor(value)) {
      fail(fmt::format("{} is {}, but must be a whole number from 0 to {}", what, value, kMaxRecordedBeams));
    }
    return static_cast<std::size_t>(value);
  }

  void ranges(std::vector<float>& ranges_m) {
    ranges_m.resize(count("the number of ranges"));
    for (float& range : ranges_m) {
      const std::string_view text = required("a range");
      const bool no_return = text == "inf" || text == "Inf" || text == "nan" || text == "-nan" || text == "NaN";
      range = no_return ? 0.0F : static_cast<float>(std::clamp(to_number(text, "a range"), 0.0, 1e9));
    }
  }

  /// Every message ends in:  time  host  logger's time.
  Time stamp() {
    const std::string_view text = required("the time stamp");
    const std::string numeral = plain_numeral(text);
    const std::optional<std::int64_t> nanoseconds = parse_scaled(numeral, stamp_shift(numeral));
    if (!nanoseconds) fail(fmt::format("the time stamp is '{:.40}', which is no time in seconds", text));
    required("the host's name");
    number("the logger's time stamp");
    if (!word().empty()) fail("the line has more fields than its number of ranges allows");
    return Time(Duration(*nanoseconds));
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(origin_, cause); }

 private:
  std::string_view required(std::string_view what) {
    const std::string_view text = word();
    if (text.empty() && taken_ < words_.size()) fail(fmt::format("{} is empty", what));
    if (text.empty()) fail(fmt::format("the line ends where {} should be", what));
    return text;
  }

  [[nodiscard]] double to_number(std::string_view text, std::string_view what) const {
    const std::optional<double> value = parse_number(plain_numeral(text));
    if (!value) fail(fmt::format("{} is '{:.40}', which is not a number", what, text));
    return *value;
  }

  Origin origin_;
  Cells words_;
  std::size_t taken_ = 0;
};

/// FLASER  n  ranges  x y theta  odometry's x y theta
estimation::Scan read_front_laser(CarmenLine& line, std::vector<float>& ranges_m) {
  line.ranges(ranges_m);
  line.skip(6, "a pose");
  // The fan is half a turn. An even count lacks the last beam: 180 and 181 beams are both 1 degree apart.
  const auto gaps = static_cast<double>(std::max<std::size_t>(ranges_m.size() - ranges_m.size() % 2, 1));
  return {.first_angle_rad = -0.5 * std::numbers::pi,
          .angle_step_rad = std::numbers::pi / gaps,
          .max_range_m = kFrontLaserMaxRangeM,
          .ranges_m = ranges_m};
}

/// ROBOTLASER1  type  first angle  fan  step  max range  accuracy  mode  n  ranges  m  remissions  11 of the robot
estimation::Scan read_robot_laser(CarmenLine& line, std::vector<float>& ranges_m) {
  estimation::Scan scan;
  line.skip(1, "the laser's type");
  scan.first_angle_rad = line.number("the first angle");
  line.skip(1, "the field of view");
  scan.angle_step_rad = line.number("the angular resolution");
  // The maximum itself means no return.
  scan.max_range_m = line.number("the maximum range") * (1.0 - 1e-6);
  line.skip(2, "the accuracy and remission mode");
  line.ranges(ranges_m);
  scan.ranges_m = ranges_m;
  line.skip(line.count("the number of remissions"), "a remission");
  line.skip(11, "a pose or speed");
  return scan;
}

}  // namespace

std::vector<std::string> parse_carmen(const std::string& file, std::string_view text, const ScanVisitor& visit) {
  std::string_view kind_in_use;
  std::vector<float> ranges_m;
  Progress progress("Lines of the log", static_cast<std::uint64_t>(std::ranges::count(text, '\n')) + 1);
  for (int number = 1; !text.empty(); ++number) {
    progress.advance();
    const std::size_t end = text.find('\n');
    CarmenLine line({file, number}, text.substr(0, end));
    text.remove_prefix(end == std::string_view::npos ? text.size() : end + 1);
    const std::string_view kind = line.word();
    if (kind.starts_with("FLASER\u00A0") || kind.starts_with("ROBOTLASER1\u00A0")) {
      line.fail("a no-break space, as from a web page or a word processor; the log needs plain ones");
    }
    if (kind_in_use.empty() ? kind != kFrontLaser && kind != kRobotLaser : kind != kind_in_use) continue;

    estimation::Scan scan;
    Time stamp;
    try {
      scan = kind == kFrontLaser ? read_front_laser(line, ranges_m) : read_robot_laser(line, ranges_m);
      stamp = line.stamp();
    } catch (const InputError&) {
      if (end != std::string_view::npos || kind_in_use.empty()) throw;
      return {fmt::format("{}:{}: the last line is cut short, and was left out", file, number)};
    }
    kind_in_use = kind;
    visit(stamp, scan);
  }
  if (kind_in_use.empty()) {
    throw InputError({file}, "there are no scans: it is no MCAP file, and has no FLASER or ROBOTLASER1 line");
  }
  return {};
}

}  // namespace hil::cli
