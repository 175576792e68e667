#include "hil/loop/worker.h"

#include <doctest/doctest.h>

#include "hil/log/log_reader.h"
#include "hil/loop/replay.h"
#include "tests/hil/loop/slider.h"
#include "tests/support/allocations.h"
#include "tests/support/paths.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

/// Adds up what `measure` gives for each job, which stands for something that the log does not hold.
class SummingWork final : public Work<int, ValuesRecord, double> {
 public:
  explicit SummingWork(std::function<double(int)> measure) : measure_(std::move(measure)) {}

  double perform(const int& job, ValuesRecord& findings) override {
    findings.values = {measure_(job)};
    return repeat(job, findings);
  }
  double repeat(const int& /*job*/, const ValuesRecord& findings) override { return sum_ += findings.values.at(0); }

 private:
  std::function<double(int)> measure_;
  double sum_ = 0.0;
};

using SummingWorker = Worker<int, ValuesRecord, double>;

/// Posts a job whenever it can, and has the sum so far as its x.
class SummingEstimator final : public Estimator {
 public:
  SummingEstimator(const EstimatorSetup& setup, std::function<double(int)> measure)
      : worker_({.name = "sum", .capacity = 2, .virtual_delay = setup.config.duration("delay_s", 50ms)}, setup.recorder,
                std::make_unique<SummingWork>(std::move(measure))) {}

  const Estimate& update(Time now) override {
    if (worker_.post(posted_, now)) ++posted_;
    while (const auto* const done = worker_.take(now)) estimate_.motion.pose.translation().x() = done->result;
    return estimate_;
  }
  [[nodiscard]] std::span<AnyWorker* const> workers() const override { return workers_; }

 private:
  SummingWorker worker_;
  std::array<AnyWorker*, 1> workers_{&worker_};
  int posted_ = 0;
  Estimate estimate_{.state = Estimate::State::tracking};
};

/// A slider whose estimator has a worker. In a replay, `measure` must not be needed.
class SummingSlider {
 public:
  explicit SummingSlider(std::function<double(int)> measure) : measure_(std::move(measure)) {
    const_cast<Registry&>(slider_.registry()).estimators.push_back({.name = "sum", .make = [this](const auto& setup) {
                                                                      return std::make_unique<SummingEstimator>(
                                                                          setup, measure_);
                                                                    }});
  }

  RunResult run(bool on_thread) {
    const std::unique_ptr<Run> run = slider_.start({"estimator.kind=sum", "task.duration_s=1"});
    run->open_log(folder_ / "run.mcap");
    if (on_thread) run->procedure().workers()[0]->start_thread();
    while (!run->finished()) {
      run->tick(run->wait(), std::nullopt);
      run->end_tick();
      if (on_thread) std::this_thread::sleep_for(1ms);
    }
    return run->finish();
  }

  ReplayResult replayed(const ReplayOptions& options = {}) {
    measure_ = [](int) -> double { throw std::logic_error("a replay has done the work again"); };
    return replay(folder_ / "run.mcap", slider_.registry(), options);
  }

 private:
  Slider slider_;
  Scratch folder_;
  std::function<double(int)> measure_;
};

TEST_CASE("worker: on the virtual clock a result comes after exactly its delay, in order") {
  Recorder recorder;
  SummingWorker worker({.name = "sum", .capacity = 2, .virtual_delay = 50ms}, recorder,
                       std::make_unique<SummingWork>([](int job) { return job; }));
  CHECK(worker.post(1, Time(0ms)));
  CHECK(worker.post(2, Time(10ms)));
  CHECK_FALSE(worker.post(4, Time(10ms)));
  worker.between_ticks();
  CHECK(worker.take(Time(49ms)) == nullptr);
  CHECK(worker.take(Time(50ms))->result == 1.0);
  CHECK(worker.take(Time(59ms)) == nullptr);
  CHECK(worker.take(Time(60ms))->result == 3.0);
  CHECK(worker.backlog() == 0);
}

TEST_CASE("worker: on a thread, a job that does not end holds up neither post nor take") {
  std::atomic<bool> begun = false;
  std::atomic<bool> may_end = false;
  Recorder recorder;
  SummingWorker worker({.name = "sum", .capacity = 2, .virtual_delay = 1h}, recorder,
                       std::make_unique<SummingWork>([&](int job) {
                         begun = true;
                         may_end.wait(false);
                         return job;
                       }));
  worker.start_thread();
  worker.post(1, Time(0ms));
  CHECK(eventually([&] { return begun.load(); }));

  const AllocationCounter counter;
  worker.between_ticks();
  const bool posted = worker.post(2, Time(1ms));
  const bool taken = worker.take(Time(2ms)) != nullptr;
  const std::size_t allocations = counter.count();
  CHECK(posted);
  CHECK_FALSE(taken);
  CHECK(allocations == 0);

  may_end = true;
  may_end.notify_all();
  CHECK(eventually([&] { return worker.take(Time(3ms)) != nullptr; }));
}

TEST_CASE("worker: a replay takes each result up in the tick that the run did, without doing the work") {
  for (const bool on_thread : {false, true}) {
    CAPTURE(on_thread);
    SummingSlider slider([&](int job) {
      if (on_thread) std::this_thread::sleep_for(1ms * (job % 7));
      return 1e-3;
    });
    const RunResult result = slider.run(on_thread);
    CHECK(result.verdict == Verdict::pass);
    if (!on_thread) CHECK(result.metric("offset_m").value() > 0.03);

    const ReplayResult replayed = slider.replayed({.changes = {"estimator.delay_s=0.3"}});
    CHECK_FALSE(replayed.first_difference);
    CHECK_FALSE(replayed.changed_first_difference);
    CHECK(replayed.original.runs.at(0).metric("offset_m") == result.metric("offset_m"));
  }
}

TEST_CASE("worker: a job that throws stops the run safely, in the replay too") {
  SummingSlider slider([](int job) { return job < 5 ? 0.0 : throw std::runtime_error("out of film"); });
  const RunResult result = slider.run(false);
  CHECK(result.verdict == Verdict::aborted);
  CHECK(result.reason == "the work behind /worker/sum failed: out of film");
  CHECK(result.made_safe);

  const ReplayResult replayed = slider.replayed();
  CHECK_FALSE(replayed.first_difference);
  CHECK(replayed.original.runs.at(0).reason == result.reason);
}

}  // namespace
}  // namespace hil::test
