#include <algorithm>

#include <fmt/format.h>

#include "cli/calibrate/signals/open_table.h"
#include "cli/calibrate/signals/signals.h"
#include "cli/wall/scan_file.h"
#include "estimation/geometry/angles.h"
#include "estimation/geometry/planar.h"
#include "hil/files/text_file.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"
#include "hil/loop/trial_files.h"
#include "rigs/raft/carriage.h"

namespace hil::cli {
namespace {

/// As a time or a count does. It may go back now and then, as a clock that is set does.
bool keeps_rising(const Table& table, const std::string& column) {
  const std::size_t rows = std::min<std::size_t>(table.size(), 1000);
  std::size_t rises = 0;
  for (std::size_t row = 1; row < rows; ++row)
    rises += table.number(row, column) > table.number(row - 1, column) ? 1 : 0;
  return rows > 2 && 10 * rises >= 9 * (rows - 1);
}

/// Reads tables onto a clock that starts at the first stamp that it meets.
class TableGatherer {
 public:
  explicit TableGatherer(Signals& signals) : signals_(signals) {}

  /// A header may call the x column by any of `prefixes` and "x".
  calibration::TimeSeries triad(const std::string& file, const std::vector<std::string>& prefixes) {
    std::vector<Column> columns{{"t"}};
    for (const char* axis : {"x", "y", "z"}) {
      Column& column = columns.emplace_back(Column{axis});
      for (const std::string& prefix : prefixes) column.aliases.push_back(fmt::format("{}{}", prefix, axis));
    }
    Table table = Table::read(file, columns);
    order(table, "t");
    calibration::TimeSeries series;
    for (std::size_t row = 0; row < table.size(); ++row) {
      const Eigen::Vector3d value(table.number(row, "x"), table.number(row, "y"), table.number(row, "z"));
      if (value.cwiseAbs().maxCoeff() > 1e10)
        throw InputError(table.origin(row), "a reading is beyond 1e10, which no IMU gives");
      series.add(seconds(table.time(row, "t")), value);
    }
    return series;
  }

  void add_poses(const std::string& file) {
    const TrajectoryFile trajectory = read_trajectory(file);
    warn_of(trajectory.warnings);
    const estimation::Pose2 carriage_T_world =
        signals_.rig ? rigs::read_carriage_pose(signals_.rig->root()).inverse() : estimation::Pose2{};
    double yaw = 0.0;
    for (const PoseRecord& record : trajectory.poses) {
      const Eigen::Isometry3d pose = to_isometry(record);
      const estimation::Pose2 planar = carriage_T_world * estimation::in_plane(pose);
      yaw += estimation::wrap_angle(planar.yaw - yaw);
      signals_.track.add(seconds(record.time), pose);
      signals_.carriage.add(seconds(record.time), {planar.position.x(), planar.position.y(), yaw});
    }
    if (const double period_s = signals_.carriage.period_s(); period_s > calibration::EncoderTrack::kLongestGapS) {
      throw InputError({file},
                       fmt::format("the poses are {:.3g} s apart; t must be in seconds, at more than 10 Hz", period_s));
    }
  }

  void add_scans(const std::string& file, const std::string& topic) {
    warn_of(read_scans(file, topic, [this](Time stamp, estimation::Scan scan) {
      scan.time_s = seconds(stamp);
      signals_.ranges.add(scan);
    }));
  }

  void add_pulses(const std::string& file) {
    auto [table, time, values] = read_open_table(file);
    if (!time || values.empty() || values.size() > kMaxAxes)
      throw InputError({file}, "needs a column t, and one for each thruster");
    order(table, time->name);
    for (std::size_t row = 0; row < table.size(); ++row) {
      Signals::Pulses& pulses = signals_.pulses.emplace_back(Signals::Pulses{seconds(table.time(row, time->name))});
      for (const FoundColumn& column : values) {
        const double written = table.number(row, column.name);
        const double width_us =
            std::abs(written) < 0.01 ? 1e6 * written : written;  // A unit in the header made it seconds.
        if (width_us < 500.0 || width_us > 2500.0) {
          throw InputError(
              table.origin(row),
              fmt::format("'{}' is {:g}, and must be a pulse of 500 to 2500 microseconds", column.title, written));
        }
        pulses.widths_us.push_back(std::round(1e3 * width_us) / 1e3);
      }
    }
  }

 private:
  double seconds(Time time) { return to_seconds(time - (origin_ ? *origin_ : origin_.emplace(time))); }
  void warn_of(const std::vector<std::string>& warnings) {
    std::ranges::copy(warnings, std::back_inserter(signals_.warnings));
  }
  void order(Table& table, std::string_view time_column) {
    table.order_by_time(time_column);
    warn_of(table.warnings());
  }

  Signals& signals_;
  std::optional<Time> origin_;
};

}  // namespace

OpenTable read_open_table(const std::string& file) {
  std::string text = read_text_file(file, Table::kMaxBytes);
  std::vector<FoundColumn> found = columns_in(file, text);
  std::vector<Column> columns;
  columns.reserve(found.size());
  for (const FoundColumn& column : found) columns.push_back({column.name});
  OpenTable open{Table::parse(file, std::move(text), columns)};
  std::erase_if(found, [](const FoundColumn& column) { return !column.numeric; });
  const auto is_time = [](const FoundColumn& column) {
    return column.name == "t" || column.name.ends_with("time") || column.name.ends_with("stamp");
  };
  if (const auto named = std::ranges::find_if(found, is_time); named != found.end()) open.time = *named;
  if (found.size() > 1 && keeps_rising(open.table, found.front().name)) {
    if (!open.time) open.time = found.front();
    found.erase(found.begin());
  }
  std::ranges::remove_copy_if(found, std::back_inserter(open.values), is_time);
  return open;
}

Signals read_signal_tables(const SignalTables& tables, const Registry& registry) {
  std::vector<std::string> files{tables.accel, tables.gyro, tables.scans, tables.pulses, tables.poses};
  std::erase(files, "");
  Signals signals{.source = fmt::format("{}", fmt::join(files, ", "))};
  if (!tables.setup.empty()) signals.rig = std::make_unique<BelievedRig>(load_rig(registry, tables.setup), registry);
  TableGatherer gatherer(signals);
  if (!tables.accel.empty())
    signals.accel = gatherer.triad(tables.accel, {"a", "acc", "accel", "a_RS_S_", "linear_acceleration."});
  if (!tables.poses.empty()) gatherer.add_poses(tables.poses);
  if (!tables.gyro.empty())
    signals.gyro = gatherer.triad(tables.gyro, {"w", "g", "gyr", "gyro", "w_RS_S_", "angular_velocity."});
  if (!tables.scans.empty()) gatherer.add_scans(tables.scans, tables.scan_topic);
  if (!tables.pulses.empty()) gatherer.add_pulses(tables.pulses);
  return signals;
}

}  // namespace hil::cli
