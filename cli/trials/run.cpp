#include <charconv>

#include "cli/commands.h"
#include "cli/console/console_arguments.h"
#include "cli/trials/campaign.h"
#include "cli/trials/home_trial.h"
#include "cli/trials/plan.h"
#include "cli/trials/rig_arguments.h"
#include "cli/trials/slurm.h"

namespace hil::cli {
namespace {

constexpr const char* kRigHelp = "A shipped rig's name, or a rig file";
constexpr const char* kOutHelp = "Folder for the log and the report; otherwise a new one under results/";

Argument realtime_flag(CampaignOptions& options) {
  return {"--realtime", "Run on the real clock even if every device is emulated", &options.realtime};
}

Argument motion_flag(CampaignOptions& options) {
  return {"--enable-motion", "Allow an actuator on a port or socket to move", &options.enable_motion};
}

Shard parse_shard(const std::string& text) {
  Shard shard;
  if (text.empty()) return shard;
  const char* const end = text.data() + text.size();
  const auto [slash, error] = std::from_chars(text.data(), end, shard.index);
  const bool well_formed = error == std::errc() && slash != end && *slash == '/' &&
                           std::from_chars(slash + 1, end, shard.count) == std::from_chars_result{end, std::errc()};
  if (!well_formed || shard.index < 1 || shard.index > shard.count || shard.count > Plan::kMostRuns) {
    throw InputError(fmt::format("--shard must be I/N with I from 1 to N, such as 2/3, not '{}'", text));
  }
  return shard;
}

class RunTrial final : public Command {
 public:
  std::vector<Argument> arguments() override {
    std::vector<Argument> own = rig_arguments_.after({
        {"TRIAL", "A shipped trial's name, or a trial file", &request_.trial, true},
        {"--rig RIG", "Use this rig in place of the trial's own", &request_.rig},
        {"--runs N", "Number of runs, at each point of a sweep; each takes the next seed", &request_.seeds},
        {"--sweep KEY=A,B,...", "Run every seed with each of these values", &request_.sweeps},
        {"--draw KEY=HOW", "Draw a value for each seed, such as 'task.duration_s={uniform: [20, 30]}'",
         &request_.draws},
        {"--only N", "Make only run N of the campaign, as a trial by itself", &only_},
        {"--jobs N", "Simulated runs to make at once", &options_.jobs},
        {"--logs WHICH", "Keep 'all' logs, or only the 'first' and those of runs that did not pass", &logs_},
        {"--shard I/N", "Make only part I of N of the runs, for hil merge", &shard_},
        {"--resume", "Go on with the campaign in --out, and keep its finished runs", &options_.resume},
        {"--between WHAT", "Between runs on hardware: go 'home', 'wait' for the operator, or 'none'",
         &request_.between},
        realtime_flag(options_),
        motion_flag(options_),
    });
    return out_->after(slurm_.after(options_.baseline.after(console_.after(std::move(own)))), kOutHelp);
  }

  Outcome run(const Context& context) override {
    options_.keep_all_logs = logs_ == "all";
    options_.shard = parse_shard(shard_);
    options_.serve = console_.access();
    if (options_.serve) options_.realtime = true;
    check_options();
    request_.first_seed = rig_arguments_.seed;
    request_.changes = rig_arguments_.changes;
    request_.faults = rig_arguments_.faults;
    Plan plan(context.registry, request_);
    if (only_) plan = plan.only(*only_);
    if (slurm_.given()) return slurm_.submit(plan, context.registry, options_, std::move(out_));
    return conduct(plan, context.registry, options_, *out_);
  }

 private:
  void check_options() const {
    if (options_.jobs < 1 || options_.jobs > 1024) throw InputError("--jobs must be from 1 to 1024");
    if (logs_ != "all" && logs_ != "first") throw InputError("--logs must be 'all' or 'first', not '" + logs_ + "'");
    if (options_.resume && !out_->given()) throw InputError("--resume needs --out, the folder of the campaign");
    if (!options_.shard.whole() && options_.baseline.given()) {
      throw InputError("a shard has only some of the runs; give --baseline to hil merge");
    }
    if (slurm_.given() && (only_ || !shard_.empty())) throw InputError("--slurm goes with neither --shard nor --only");
    if (slurm_.given() && options_.serve) throw InputError("--serve shows runs on this machine, so not with --slurm");
    slurm_.check();
  }

  CampaignRequest request_;
  std::optional<std::uint64_t> only_;
  std::string logs_ = "first";
  std::string shard_;
  RigArguments rig_arguments_;
  CampaignOptions options_;
  ConsoleArguments console_;
  SlurmArguments slurm_;
  std::unique_ptr<OutputFolder> out_ = std::make_unique<OutputFolder>();
};

class Record final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after(
        rig_arguments_.after({{"RIG", kRigHelp, &rig_, true},
                              {"--duration S", "Seconds to record, once every device has started", &duration_s_, true},
                              realtime_flag(options_)}),
        kOutHelp);
  }

  Outcome run(const Context& context) override {
    if (duration_s_ <= 0.0 || duration_s_ > 1e7) throw InputError("--duration must be above 0 and at most 1e7 seconds");
    const std::string task = fmt::format("{{kind: wait, duration_s: {}}}", duration_s_);
    const Plan plan(rig_arguments_.errand(context.registry, rig_, "record", task), rig_arguments_.seed);
    return conduct(plan, context.registry, options_, out_);
  }

 private:
  std::string rig_;
  double duration_s_ = 0.0;
  RigArguments rig_arguments_;
  CampaignOptions options_{.may_move = false};
  OutputFolder out_;
};

class Home final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after(rig_arguments_.after({{"RIG", kRigHelp, &rig_, true},
                                            {"--again", "Find the encoders' origin even if they have one", &again_},
                                            realtime_flag(options_),
                                            motion_flag(options_)}),
                      kOutHelp);
  }

  Outcome run(const Context& context) override {
    TrialFiles files = home_trial_of(load_rig(context.registry, rig_), context.registry);
    if (again_ && !files.rig.root().section("devices").has("encoders")) {
      throw InputError({"--again"}, "this rig has no incremental encoders, so there is no origin to find");
    }
    if (again_) files.rig.set("homing.again", "true", {"--again"});
    rig_arguments_.apply_to(files);
    return conduct(Plan(std::move(files), rig_arguments_.seed), context.registry, options_, out_);
  }

 private:
  std::string rig_;
  bool again_ = false;
  RigArguments rig_arguments_;
  CampaignOptions options_;
  OutputFolder out_;
};

}  // namespace

CommandType run_command() {
  return {"run", "Run a trial, and report whether it passed", "hil run station-keeping --runs 20 --jobs 2",
          std::make_unique<RunTrial>};
}

CommandType record_command() {
  return {"record", "Log a rig's sensors, and move nothing", "hil record raft --duration 10 --out recording",
          std::make_unique<Record>};
}

CommandType home_command() {
  return {"home", "Find the encoders' origin, and go to the start pose", "hil home my/rig.yaml --enable-motion",
          std::make_unique<Home>};
}

}  // namespace hil::cli
