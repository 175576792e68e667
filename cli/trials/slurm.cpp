#include "cli/trials/slurm.h"

#include <array>
#include <cstring>
#include <fstream>

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/trials/inspection.h"
#include "cli/trials/journal.h"
#include "cli/trials/result_folder.h"
#include "hil/base/terminal.h"
#include "hil/files/quoting.h"
#include "hil/files/text_file.h"
#include "hil/report/escape.h"

namespace hil::cli {
namespace {

struct Submission {
  std::string job;  ///< Empty where sbatch refused it.
  int status = 0;
};

/// Runs sbatch, without a shell. Its own messages go to standard error.
Submission call_sbatch(std::vector<std::string> words) {
  words.insert(words.begin(), {"sbatch", "--parsable"});
  std::vector<char*> argv;
  argv.reserve(words.size());
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);

  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw InputError({"sbatch"}, std::strerror(errno));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  std::string output;
  for (char letter = 0; read(ends[0], &letter, 1) == 1;) output += letter;
  close(ends[0]);
  if (error != 0) {
    warn(fmt::format("cannot start sbatch, Slurm's client: {}", std::strerror(error)));
    return {};
  }
  int status = 0;
  waitpid(child, &status, 0);
  // The last line is "JOB" or "JOB;CLUSTER"; a site's wrapper may print others before it.
  while (output.ends_with('\n')) output.pop_back();
  output.erase(0, output.rfind('\n') + 1);
  return {output.substr(0, output.find_first_not_of("0123456789")), WIFEXITED(status) ? WEXITSTATUS(status) : -1};
}

/// Slurm replaces the likes of "%j" in the name of a job's output, unless that has a backslash anywhere.
std::string in_file_pattern(const std::string& path) {
  const char special = path.find('\\') == std::string::npos ? '%' : '\\';
  std::string pattern;
  for (const char letter : path) pattern.append(letter == special ? 2 : 1, letter);
  return pattern;
}

/// The two jobs of a campaign, and their files.
class SlurmJobs {
 public:
  SlurmJobs(const std::filesystem::path& folder, CampaignHeading heading, CampaignOptions options)
      : folder_(absolute(folder)), heading_(std::move(heading)), options_(std::move(options)) {}

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] std::filesystem::path file(std::string_view name) const { return folder_ / "slurm" / name; }

  /// Each shard is begun here and resumed by its job. So a job that finds the trial edited while it stood in the queue
  /// refuses to run, and one that is requeued keeps its runs.
  void begin_shards(bool resuming) const {
    for (CampaignHeading shard = heading_; shard.shard.index <= shard.shard.count; ++shard.shard.index) {
      const std::filesystem::path folder = file(fmt::format("shard-{}", shard.shard.index));
      const FolderLock lock(folder);
      if (resuming && Journal::exists_in(folder)) {
        finished_runs(folder, shard);
      } else {
        remove_earlier_result(folder);
      }
      const Journal journal(folder, shard);
    }
  }

  void write_scripts() const {
    const std::string program = shell_word(std::filesystem::read_symlink("/proc/self/exe").string());
    const std::string enter = fmt::format("cd {} || exit 2", shell_word(std::filesystem::current_path().string()));
    const std::string shards = shell_word(file("shard-").string());

    std::vector<std::string> run(heading_.command.begin() + 1, heading_.command.end());
    run.insert(run.end(),
               {"--seed", std::to_string(heading_.design.first_seed), "--runs", std::to_string(heading_.design.seeds),
                "--jobs", std::to_string(options_.jobs), "--logs", options_.keep_all_logs ? "all" : "first"});
    write_file(
        file("shards.sh"),
        fmt::format("#!/bin/bash\n#SBATCH --array=1-{0}\n#SBATCH --cpus-per-task={1}\n{2}\n"
                    "exec {3} {4} --resume --shard \"$SLURM_ARRAY_TASK_ID/{0}\" --out {5}\"$SLURM_ARRAY_TASK_ID\"\n",
                    heading_.shard.count, options_.jobs, enter, program, shell_command(run), shards));

    std::vector<std::string> merge{"--out", folder_.string(), "--force"};
    if (options_.baseline.given()) {
      merge.push_back(fmt::format("--baseline={}", options_.baseline.folder));
      merge.push_back(fmt::format("--tolerance={}", options_.baseline.tolerance_percent));
    }
    write_file(file("merge.sh"), fmt::format("#!/bin/bash\n{}\nexec {} merge {}{{1..{}}} {}\n", enter, program, shards,
                                             heading_.shard.count, shell_command(merge)));
    remove(file("merge.out"));
  }

  [[nodiscard]] Submission submit(std::string_view job, std::string_view output,
                                  std::vector<std::string> options) const {
    options.insert(options.begin(),
                   {fmt::format("--job-name={} {}", printable(heading_.trial.trial.substr(0, 200)), job),
                    fmt::format("--output={}{}", in_file_pattern(file("")), output), "--open-mode=append"});
    options.push_back(file(fmt::format("{}.sh", job)));
    return call_sbatch(std::move(options));
  }

  /// What the merge job found, as if it had been run here.
  [[nodiscard]] Outcome outcome_of_merge(int status) const {
    constexpr std::size_t kMostOutputBytes = 64U << 20U;
    const std::string output = exists(file("merge.out")) ? read_text_file(file("merge.out"), kMostOutputBytes) : "";
    const std::filesystem::path result = folder_ / "result.json";
    if (!exists(result)) {
      throw DeviceError(
          printable(fmt::format("the jobs gave no result; their output is in {}. {}", file("").string(), output)));
    }
    const bool known = status == 0 || status == static_cast<int>(ExitCode::failed);
    return {.code = known ? static_cast<ExitCode>(status) : ExitCode::aborted,
            .text = printable(output),
            .write_json = [result](const TextSink& sink) {
              std::ifstream json(result);
              for (std::string line; std::getline(json, line);) sink(line.append("\n"));
            }};
  }

 private:
  std::filesystem::path folder_;
  CampaignHeading heading_;
  CampaignOptions options_;
};

/// `out` is given up, and its lock with it, since the merge will need that.
SlurmJobs prepare_jobs(const CampaignHeading& heading, const CampaignOptions& options,
                       std::unique_ptr<OutputFolder> out) {
  const bool resuming = options.resume && Journal::exists_in(std::filesystem::path(out->path()) / "slurm/shard-1");
  const std::filesystem::path folder = resuming ? out->reopen() : out->create(heading.trial.trial);
  SlurmJobs jobs(folder, heading, options);
  jobs.begin_shards(resuming);
  remove_earlier_result(folder);
  jobs.write_scripts();
  return jobs;
}

}  // namespace

std::vector<Argument> SlurmArguments::after(std::vector<Argument> arguments) {
  arguments.push_back({"--slurm N", "Submit the campaign to Slurm as N shards and their merge", &shards_});
  arguments.push_back({"--sbatch OPTION", "An option for both jobs, as in --sbatch=--time=30", &sbatch_options_});
  arguments.push_back({"--wait", "Wait for Slurm's jobs, and give their result", &wait_});
  return arguments;
}

void SlurmArguments::check() const {
  if (!given() && (wait_ || !sbatch_options_.empty())) throw InputError("--wait and --sbatch need --slurm");
  if (shards_ == 0U) throw InputError("--slurm must be at least 1");
  for (const std::string& option : sbatch_options_) {
    if (!option.starts_with('-'))
      throw InputError(fmt::format("--sbatch takes one whole option, as in --sbatch=--time=30, not '{}'", option));
  }
}

Outcome SlurmArguments::submit(const Plan& plan, const Registry& registry, CampaignOptions options,
                               std::unique_ptr<OutputFolder> out) const {
  options.shard = {1, *shards_};
  options.enable_motion = true;  // So that such a rig gets the message below; no port is opened here.
  const Inspection inspection = inspect(plan, registry, options);
  if (inspection.real_time) throw InputError("--slurm needs the virtual clock, and a rig that is all emulated");
  (void)options.baseline.load(inspection.heading, *out);
  const SlurmJobs jobs = prepare_jobs(inspection.heading, options, std::move(out));
  const std::filesystem::path& folder = jobs.folder();

  const Submission array = jobs.submit("shards", "shard-%a.out", sbatch_options_);
  if (array.job.empty() || array.status != 0) {
    throw InputError(
        fmt::format("nothing was submitted; mend the cause, and give the same command with: --resume --out {}",
                    shell_word(folder.string())));
  }
  // After any ending: a shard with a failed run exits with 1, and it is the merge that names a missing one.
  std::vector<std::string> merge_options = sbatch_options_;
  merge_options.push_back(fmt::format("--dependency=afterany:{}", array.job));
  if (wait_) {
    merge_options.emplace_back("--wait");
    print_line(fmt::format("Waiting for job array {} and its merge; they go on if this is ended", array.job));
  }
  const Submission merge = jobs.submit("merge", "merge.out", merge_options);
  if (merge.job.empty()) {
    throw DeviceError(fmt::format("job array {} was submitted, but not its merge; once it has ended, run: bash {}",
                                  array.job, shell_word(jobs.file("merge.sh").string())));
  }
  if (wait_) return jobs.outcome_of_merge(merge.status);
  return {
      .json = {{"array_job", array.job}, {"merge_job", merge.job}, {"shards", *shards_}, {"folder", folder.string()}},
      .text = printable(fmt::format("Submitted {} runs as job array {} of {} shards, and their merge as job "
                                    "{}.\nReport, once that has ended: {}\n",
                                    plan.design().runs(), array.job, *shards_, merge.job,
                                    (folder / "report.html").string()))};
}

}  // namespace hil::cli
