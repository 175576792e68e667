#include "hil/loop/worker.h"

namespace hil {

AnyWorker::AnyWorker(const WorkerOptions& options)
    : topic_(fmt::format("{}{}", kWorkerTopicPrefix, options.name)),
      delay_(options.virtual_delay),
      due_(options.capacity) {}

void AnyWorker::start_thread() {
  delay_ = 1ns;  // Replay could not hand over a result in the very tick that posts its job.
  // It looks for work by itself, since waking it would cost the tick a system call.
  thread_ = std::jthread([this](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      if (!do_next_job()) std::this_thread::sleep_for(2ms);
    }
  });
}

void AnyWorker::stop_thread() { thread_ = {}; }

void AnyWorker::between_ticks() {
  while (!thread_.joinable() && do_next_job()) {
  }
}

void AnyWorker::recall(Bytes logged) {
  if (done_ == posted_) return;
  const std::size_t slot = done_ % due_.size();
  repeat(slot, logged);
  due_[slot] = Time::min();
  ++done_;
}

void AnyWorker::post_slot(Time now) {
  due_[free_slot()] = now + delay_;
  ++posted_;
}

std::optional<std::size_t> AnyWorker::take_slot(Time now) {
  const std::size_t slot = taken_ % due_.size();
  if (taken_ == done_ || due_[slot] > now) return std::nullopt;
  ++taken_;
  return slot;
}

bool AnyWorker::do_next_job() {
  if (failed_ || done_ == posted_) return false;
  try {
    perform(done_ % due_.size());
    ++done_;
  } catch (const std::exception& error) {
    failure_ = Note("the work behind {} failed: {}", topic_, error.what());
    failed_ = true;
  }
  return true;
}

}  // namespace hil
