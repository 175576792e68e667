#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "hil/base/interface.h"
#include "hil/log/recorder.h"

namespace hil {

/// Each worker's findings are logged as "/worker/<name>", in the tick that takes them up.
constexpr std::string_view kWorkerTopicPrefix = "/worker/";

struct WorkerOptions {
  std::string name;
  std::size_t capacity = 1;  ///< The most jobs that may be posted and not yet taken up.
  Duration virtual_delay{};  ///< On the virtual clock, from posting a job until its result can be taken up.
};

/// The loop's side of a Worker. Its jobs are done in one of three ways, and the tick cannot tell which.
class AnyWorker : public Interface {
 public:
  /// On the real clock: from now on a thread does the jobs.
  void start_thread();
  /// On the virtual clock: does the jobs that wait.
  void between_ticks();
  /// In replay: settles the oldest job that waits from a message on `topic`, for the next tick to take up.
  void recall(Bytes logged);

  [[nodiscard]] const std::string& topic() const { return topic_; }
  /// Jobs that have been posted and not yet taken up. It changes only in the tick, so replay sees the same.
  [[nodiscard]] std::size_t backlog() const { return posted_ - taken_; }
  [[nodiscard]] bool full() const { return backlog() == due_.size(); }
  /// What a job threw. No later job is done, and the loop stops the run.
  [[nodiscard]] std::optional<Note> failure() const { return failed_ ? std::optional(failure_) : std::nullopt; }

 protected:
  explicit AnyWorker(const WorkerOptions& options);

  [[nodiscard]] std::size_t free_slot() const { return posted_ % due_.size(); }
  /// Hands over the free slot, once its job is in it.
  void post_slot(Time now);
  std::optional<std::size_t> take_slot(Time now);
  void stop_thread();

 private:
  virtual void perform(std::size_t slot) = 0;
  virtual void repeat(std::size_t slot, Bytes logged) = 0;
  /// False where there was nothing to do.
  bool do_next_job();

  std::string topic_;
  Duration delay_;
  std::vector<Time> due_;
  // taken_ <= done_ <= posted_. Each has one writer, and a slot belongs to one side at a time, so nobody waits.
  std::atomic<std::size_t> posted_ = 0;
  std::atomic<std::size_t> done_ = 0;
  std::size_t taken_ = 0;
  std::atomic<bool> failed_ = false;
  Note failure_;
  std::jthread thread_;
};

/// Work that is too slow for a tick. It may allocate, lock and throw. `Findings` is what it learns from data that the
/// log does not hold, such as pictures; it needs a Format.
template <class Job, class Findings, class Result>
class Work : public Interface {
 public:
  virtual Result perform(const Job& job, Findings& findings) = 0;
  /// Must give what `perform` gave, bit for bit, and leave the same state for later jobs.
  virtual Result repeat(const Job& job, const Findings& findings) = 0;
};

/// Does jobs beside the tick, in order. Neither `post` nor `take` blocks, and neither allocates unless a copy does.
template <class Job, class Findings, class Result>
class Worker final : public AnyWorker {
 public:
  struct Slot {
    Job job;
    Findings findings;
    Result result;
  };

  Worker(const WorkerOptions& options, Recorder& recorder, std::unique_ptr<Work<Job, Findings, Result>> work)
      : AnyWorker(options), work_(std::move(work)), log_(recorder.topic<Findings>(topic())), slots_(options.capacity) {}
  ~Worker() override { stop_thread(); }

  /// False, and nothing is done, where it is `full`.
  bool post(const Job& job, Time now) {
    if (full()) return false;
    slots_[free_slot()].job = job;
    post_slot(now);
    return true;
  }

  /// The oldest job, if it is done; otherwise null. It is valid until the next `post`.
  const Slot* take(Time now) {
    const std::optional<std::size_t> slot = take_slot(now);
    if (!slot) return nullptr;
    log_.publish(slots_[*slot].findings);
    return &slots_[*slot];
  }

 private:
  void perform(std::size_t slot) override {
    auto& [job, findings, result] = slots_[slot];
    findings = {};
    result = work_->perform(job, findings);
  }

  void repeat(std::size_t slot, Bytes logged) override {
    auto& [job, findings, result] = slots_[slot];
    findings = Format<Findings>::decode(logged);
    result = work_->repeat(job, findings);
  }

  std::unique_ptr<Work<Job, Findings, Result>> work_;
  Topic<Findings> log_;
  std::vector<Slot> slots_;
};

}  // namespace hil
