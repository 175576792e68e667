#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/output_folder.h"
#include "hil/files/table.h"
#include "hil/files/text_file.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"
#include "hil/report/page.h"
#include "hil/report/units.h"
#include "rigs/arm/urdf.h"

namespace hil::cli {
namespace {

using rigs::Chain;
using rigs::ChainJoint;

/// A joint that mimics another needs no column of its own.
Table read_joint_table(const std::string& path, const Chain& chain) {
  std::vector<Column> columns{{.name = "t", .optional = true}};
  for (const ChainJoint& joint : chain.joints()) {
    const std::string& name = joint.mimic ? joint.mimic->leader : joint.name;
    if (std::ranges::find(columns, name, &Column::name) == columns.end()) columns.push_back({name});
  }
  Table table = Table::read(path, columns, Table::Header::required);
  if (table.has("t")) table.order_by_time("t");
  for (const std::string& warning : table.warnings()) warn(warning);
  return table;
}

/// Without a column of times, row n counts as second n.
std::vector<PoseRecord> tip_poses(const Chain& chain, const Table& table) {
  std::vector<PoseRecord> poses;
  std::vector<double> positions;
  bool warned = false;
  for (std::size_t row = 0; row < table.size(); ++row) {
    positions.clear();
    for (const ChainJoint& joint : chain.joints()) {
      const auto& mimic = joint.mimic;
      positions.push_back(mimic ? mimic->multiplier * table.number(row, mimic->leader) + mimic->offset
                                : table.number(row, joint.name));
      const double beyond = std::max(joint.low - positions.back(), positions.back() - joint.high);
      if (beyond > 0.5 && !mimic && !std::exchange(warned, true)) {
        warn(fmt::format("{}: '{}' is {:g}, far outside its limits; values are taken as radians and metres",
                         table.origin(row).text(), joint.name, positions.back()));
      }
    }
    const Eigen::Isometry3d pose = chain.tip_pose(positions);
    if (!pose.matrix().allFinite()) throw InputError(table.origin(row), "these values give no finite pose");
    poses.push_back(to_record(table.has("t") ? table.time(row, "t") : Time(std::chrono::seconds(row)), pose));
  }
  return poses;
}

struct TipErrors {
  std::size_t pairs = 0;
  double rms_m = 0.0;
  double max_m = 0.0;
  double max_rad = 0.0;
  Series series_mm;
};

TipErrors compare_tip(const std::vector<PoseRecord>& poses, const std::string& truth_path) {
  const TrajectoryFile truth = read_trajectory(truth_path);
  for (const std::string& warning : truth.warnings) warn(warning);
  TipErrors errors;
  double sum_m2 = 0.0;
  for (const PoseRecord& pose : poses) {
    const auto true_pose = pose_at(truth.poses, pose.time);
    if (!true_pose) continue;
    const Eigen::Isometry3d error = to_isometry(*true_pose).inverse() * to_isometry(pose);
    ++errors.pairs;
    sum_m2 += error.translation().squaredNorm();
    errors.max_m = std::max(errors.max_m, error.translation().norm());
    errors.max_rad = std::max(errors.max_rad, Eigen::AngleAxisd(error.linear()).angle());
    errors.series_mm.add(to_seconds(pose.time - poses.front().time), 1e3 * error.translation().norm());
  }
  if (errors.pairs == 0) throw UndeterminedError(truth_path + ": its times do not overlap those of the joints");
  errors.rms_m = std::sqrt(sum_m2 / static_cast<double>(errors.pairs));
  return errors;
}

void draw_tip(Page& page, const std::vector<PoseRecord>& poses) {
  Plot position{.y_label = "Position (m)", .lines = {{"x"}, {"y"}, {"z"}}};
  PlanePath path;
  for (const PoseRecord& pose : poses) {
    path.add(pose.position_m[0], pose.position_m[1]);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      position.lines[axis].series.add(to_seconds(pose.time - poses.front().time), pose.position_m[axis]);
    }
  }
  page.plot("The link's origin in the root's frame.", position);
  page.plane("Its path, seen from above.", {.lines = {{"", path}}});
}

class EstimateArm final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after({{"URDF", "The arm's description", &urdf_, true},
                       {"--tip LINK", "The link whose pose is wanted", &tip_, true},
                       {"--joints FILE", "A table with a column for each joint by name, and perhaps t", &joints_, true},
                       {"--truth FILE", "The link's true poses (TUM), to score against", &truth_}},
                      "Folder for estimate.tum and the report");
  }

  Outcome run(const Context& /*context*/) override {
    out_.check();
    const Chain chain = rigs::read_urdf_chain({urdf_, read_text_file(urdf_, 16U << 20U)}, tip_, {"--tip"});
    const std::vector<PoseRecord> poses = tip_poses(chain, read_joint_table(joints_, chain));
    const auto errors = truth_.empty() ? std::nullopt : std::optional(compare_tip(poses, truth_));

    Outcome outcome{.json = {{"tip", tip_}, {"joints", chain.size()}, {"poses", poses.size()}},
                    .text = fmt::format("{} poses of '{}', through {} joints\n", poses.size(), tip_, chain.size())};
    Page page("Forward kinematics");
    page.facts({{"URDF", urdf_}, {"Link", tip_}, {"Joints", joints_}, {"Poses", std::to_string(poses.size())}});
    draw_tip(page, poses);
    if (errors) add_errors(*errors, outcome, page);

    const std::filesystem::path folder = out_.create("estimate-arm");
    write_trajectory(folder / "estimate.tum", poses);
    page.write(folder / "report.html");
    outcome.json["estimate"] = (folder / "estimate.tum").string();
    write_result(folder, outcome.json);
    outcome.text +=
        fmt::format("Poses: {}\nReport: {}\n", (folder / "estimate.tum").string(), (folder / "report.html").string());
    return outcome;
  }

 private:
  static void add_errors(const TipErrors& errors, Outcome& outcome, Page& page) {
    const std::string summary =
        fmt::format("Error against truth, over {} poses: {} RMS, at most {} and {}.", errors.pairs,
                    format_quantity("error_m", errors.rms_m), format_quantity("error_m", errors.max_m),
                    format_quantity("error_rad", errors.max_rad));
    outcome.json["pairs"] = errors.pairs;
    outcome.json["rms_error_m"] = errors.rms_m;
    outcome.json["max_error_m"] = errors.max_m;
    outcome.json["max_error_rad"] = errors.max_rad;
    outcome.text += summary + "\n";
    page.plot(summary, {.y_label = "Error (mm)", .lines = {{"", errors.series_mm}}});
  }

  std::string urdf_;
  std::string tip_;
  std::string joints_;
  std::string truth_;
  OutputFolder out_;
};

}  // namespace

CommandType estimate_arm_command() {
  return {"estimate arm", "Give the pose of an arm's link from recorded joint angles",
          "hil estimate arm ur5e.urdf --tip tool0 --joints joints.csv --out tool-path",
          [] { return std::make_unique<EstimateArm>(); }};
}

}  // namespace hil::cli
