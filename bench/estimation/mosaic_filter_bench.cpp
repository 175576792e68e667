#include <benchmark/benchmark.h>
#include <malloc.h>

#include "cli/mosaic/study/dive.h"

namespace hil::cli::mosaic_study {
namespace {

/// Every image looks for a crossover with the lane before, and every tenth registers one.
constexpr int kImagesPerCrossover = 10;
constexpr int kStepsTimed = 900;

double heap_mb() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1e6;
}

class LaneSurvey {
 public:
  LaneSurvey(int images, mosaic::Method method) : dive_(lanes(images), mosaic::Frame::camera, 1) {
    mosaic::FilterOptions options = dive_.filter_options(method);
    options.search = {};
    filter_ = mosaic::make_filter(options);
  }

  [[nodiscard]] bool crosses_next() const { return filter_->size() % kImagesPerCrossover == 5; }
  [[nodiscard]] int crossovers() const { return crossovers_; }

  /// All that a vehicle asks for an image: the update, where it is, and where to look for a crossover.
  void step() {
    const bool crosses = crosses_next();
    filter_->add(dive_.step(filter_->size()));
    const std::optional<Crossover> found = find_crossover(*filter_, dive_);
    if (crosses && found && filter_->cross(found->from, found->to, found->measured).accepted()) ++crossovers_;
    benchmark::DoNotOptimize(filter_->newest());
  }

  void run_to(int images) {
    while (filter_->size() < images) step();
    benchmark::DoNotOptimize(filter_->path());
  }

 private:
  Dive dive_;
  std::unique_ptr<mosaic::Filter> filter_;
  int crossovers_ = 0;
};

void mosaic_run(benchmark::State& state, mosaic::Method method) {
  for ([[maybe_unused]] auto iteration : state) {
    LaneSurvey survey(1000, method);
    survey.run_to(1000);
    state.counters["crossovers"] = survey.crossovers();
  }
}

/// The steps without a crossover among the thousand images around the given one.
void mosaic_step(benchmark::State& state, int images) {
  const double before_mb = heap_mb();
  LaneSurvey survey(images + 500, mosaic::Method::sparse);
  survey.run_to(images - 500);
  for ([[maybe_unused]] auto iteration : state) {
    if (survey.crosses_next()) {
      state.PauseTiming();
      survey.step();
      state.ResumeTiming();
    }
    survey.step();
  }
  state.counters["crossovers"] = survey.crossovers();
  state.counters["held_mb"] = heap_mb() - before_mb;
}

BENCHMARK_CAPTURE(mosaic_run, sparse, mosaic::Method::sparse)
    ->Name("mosaic_1000_images/hil")
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(mosaic_run, dense, mosaic::Method::dense)
    ->Name("mosaic_1000_images/dense")
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(mosaic_step, late, 10'000)
    ->Name("mosaic_step_at_10000/hil")
    ->Iterations(kStepsTimed)
    ->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(mosaic_step, early, 1000)
    ->Name("mosaic_step_at_10000/at 1000")
    ->Iterations(kStepsTimed)
    ->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace hil::cli::mosaic_study
