#include <algorithm>

#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/compare/comparison.h"
#include "cli/output_folder.h"
#include "hil/base/error.h"
#include "hil/base/suggestion.h"
#include "hil/files/text_file.h"
#include "hil/files/trajectory.h"
#include "hil/report/wording.h"

namespace hil::cli {
namespace compare {
namespace {

/// Stamps within this can be subtracted from each other in 64 bits of nanoseconds.
constexpr double kLatestS = 4.6e9;

template <class Value>
Value chosen(const std::string& option, const std::string& word,
             std::initializer_list<std::pair<const char*, Value>> choices) {
  std::vector<std::string> names;
  for (const auto& [name, value] : choices) {
    if (word == name) return value;
    names.emplace_back(name);
  }
  throw InputError({option}, fmt::format("unknown value '{}'{}", word, suggestion(word, names)));
}

double in_range(const std::string& option, double value, double least, double most) {
  if (value < least || value > most) throw InputError({option}, fmt::format("must be from {:g} to {:g}", least, most));
  return value;
}

/// Says what keeps poses from their partners: the clocks, or the spacing of the truth.
void check_pairs(Comparison& comparison) {
  const std::vector<PoseRecord>& truth = comparison.tracks.truth.poses;
  const std::vector<PoseRecord>& estimate = comparison.tracks.estimate.poses;
  const Duration offset = comparison.pairing.offset;
  const auto overlapping = static_cast<std::size_t>(std::ranges::count_if(estimate, [&](const PoseRecord& pose) {
    return pose.time + offset >= truth.front().time && pose.time + offset <= truth.back().time;
  }));
  const std::size_t pairs = comparison.pairs.size();
  if (pairs == 0 && overlapping == 0) {
    throw UndeterminedError(fmt::format(
        "no pairs: the truth runs from {:.3f} to {:.3f} s, and the estimate from {:.3f} to {:.3f} s; "
        "--time-offset {:.3f} would start them together",
        to_seconds(truth.front().time), to_seconds(truth.back().time), to_seconds(estimate.front().time + offset),
        to_seconds(estimate.back().time + offset), to_seconds(truth.front().time) - to_seconds(estimate.front().time)));
  }
  if (2 * pairs >= estimate.size()) return;
  const std::string cause = fmt::format(
      "{} of the estimate's {} poses have a truth within {:g} s, and {} lie in its span of time; see --max-dt, "
      "--interpolate and --time-offset",
      pairs, estimate.size(), to_seconds(comparison.pairing.max_dt), overlapping);
  if (pairs == 0) throw UndeterminedError(cause);
  comparison.tracks.warnings.push_back("only " + cause);
}

void write_results(const Comparison& comparison, const nlohmann::ordered_json& json,
                   const std::filesystem::path& folder) {
  std::vector<PoseRecord> aligned;
  aligned.reserve(comparison.tracks.estimate.poses.size());
  for (const PoseRecord& pose : comparison.tracks.estimate.poses) {
    aligned.push_back(comparison.alignment(Pose::of(pose)).at(pose.time + comparison.pairing.offset));
  }
  write_trajectory(folder / "aligned.tum", aligned);
  write_file(folder / "errors.csv", errors_csv(comparison));
  write_result(folder, json);
  comparison_page(comparison).write(folder / "report.html");
}

class Compare final : public Command {
 public:
  std::vector<Argument> arguments() override {
    std::vector<Argument> all{
        {"TRUTH", "A TUM, EuRoC or KITTI file, or an MCAP log", &truth_.path, true},
        {"ESTIMATE", "The same; it may be the same log", &estimate_.path, true},
        {"--align none|se3|sim3|yaw|origin", "Moves the estimate onto the truth first", &align_},
        {"--time-offset S", "Added to the estimate's stamps: the truth's clock minus its own", &offset_s_},
        {"--find-offset S", "Finds the offset from the motion, within S of --time-offset", &search_s_},
        {"--max-dt S", "How far a pose's stamp may be from the truth's: 0.01, or 0.5 with --interpolate", &max_dt_s_},
        {"--interpolate", "Takes the truth between its stamps, and not the nearest", &interpolate_},
        {"--delta N", "The step of the relative error", &delta_},
        {"--delta-unit poses|s|m", "Its unit; metres are along the truth", &delta_unit_}};
    for (TrackSource* source : {&truth_, &estimate_}) {
      const std::string& role = source->role;
      all.insert(
          all.end(),
          {{fmt::format("--{}-format tum|euroc|kitti", role), "Where the columns do not tell", &source->format},
           {fmt::format("--{}-times FILE", role), "A time for each row, as in KITTI's times.txt", &source->times},
           {fmt::format("--{}-topic TOPIC", role), fmt::format("Of a log, in place of /{}/pose", role), &source->topic},
           {fmt::format("--{}-frame NAME", role), "The child frame, where the topic has several", &source->frame}});
    }
    return out_.after(std::move(all), "Folder for report.html, result.json, errors.csv and aligned.tum");
  }

  Outcome run(const Context& /*context*/) override {
    const auto align = chosen<Align>("--align", align_,
                                     {{"none", Align::none},
                                      {"se3", Align::se3},
                                      {"sim3", Align::sim3},
                                      {"yaw", Align::yaw},
                                      {"origin", Align::origin}});
    const Delta delta = checked_delta();
    out_.check();

    Comparison c{.tracks = read_tracks(truth_, estimate_), .align_name = align_};
    c.delta_name = delta.unit == Delta::Unit::poses ? count_of(static_cast<std::size_t>(delta_), "pose")
                                                    : fmt::format("{:g} {}", delta_, delta_unit_);
    c.pairing = pairing_for(c.tracks);
    c.pairs = pair_by_time(c.tracks.truth.poses, c.tracks.estimate.poses, c.pairing);
    check_pairs(c);
    c.alignment = find_alignment(c.pairs, align);
    c.absolute = absolute_errors(c.pairs, c.alignment);
    c.relative = relative_errors(c.pairs, delta);
    if (align == Align::sim3) c.relative_scaled = relative_errors(c.pairs, delta, c.alignment.scale);
    c.drift = kitti_drift(c.pairs, c.alignment.scale);

    std::vector<std::string>& warnings = c.tracks.warnings;
    if (!c.alignment.doubt.empty()) warnings.push_back(c.alignment.doubt);
    if (c.relative.empty())
      warnings.push_back(fmt::format("no two pairs are {} apart: no relative error", c.delta_name));
    for (const std::string& warning : warnings) warn(warning);

    Outcome outcome{.json = comparison_json(c), .text = comparison_text(c)};
    if (!out_.given()) return outcome;
    const std::filesystem::path folder = out_.create("compare");
    write_results(c, outcome.json, folder);
    outcome.text += fmt::format("\nReport: {}\n", (folder / "report.html").string());
    return outcome;
  }

 private:
  [[nodiscard]] Delta checked_delta() const {
    using Unit = Delta::Unit;
    const auto unit =
        chosen<Unit>("--delta-unit", delta_unit_, {{"poses", Unit::poses}, {"s", Unit::seconds}, {"m", Unit::metres}});
    if (unit == Unit::poses && delta_ != std::floor(delta_)) {
      throw InputError({"--delta"}, "must be a whole number of poses; see --delta-unit");
    }
    return {in_range("--delta", delta_, 1e-6, 1e9), unit};
  }

  [[nodiscard]] PairingOptions pairing_for(const Tracks& tracks) const {
    if (!tracks.timed && (offset_s_ != 0.0 || search_s_ || delta_unit_ == "s")) {
      throw InputError("neither file has times, which an offset or a step in seconds needs; see --truth-times");
    }
    const std::vector<PoseRecord>& estimate = tracks.estimate.poses;
    const double least_s = std::max(-kLatestS, -kLatestS - to_seconds(estimate.front().time));
    const double most_s = std::min(kLatestS, kLatestS - to_seconds(estimate.back().time));
    PairingOptions options{from_seconds(in_range("--time-offset", offset_s_, least_s, most_s)),
                           from_seconds(in_range("--max-dt", max_dt_s_.value_or(interpolate_ ? 0.5 : 0.01), 0.0, 1e6)),
                           interpolate_};
    if (search_s_) {
      const Duration range = from_seconds(in_range("--find-offset", *search_s_, 1e-3, 60.0));
      options.offset = find_time_offset(tracks.truth.poses, estimate, options.offset, range);
    }
    return options;
  }

  TrackSource truth_{"truth"};
  TrackSource estimate_{"estimate"};
  std::string align_ = "none";
  double offset_s_ = 0.0;
  std::optional<double> search_s_;
  std::optional<double> max_dt_s_;
  bool interpolate_ = false;
  double delta_ = 1.0;
  std::string delta_unit_ = "poses";
  OutputFolder out_;
};

}  // namespace
}  // namespace compare

CommandType compare_command() {
  return {"compare", "Give the absolute and relative error of one trajectory against another",
          "hil compare groundtruth.txt estimate.tum --align se3 --out results/comparison",
          [] { return std::make_unique<compare::Compare>(); }};
}

}  // namespace hil::cli
