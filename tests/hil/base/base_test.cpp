#include <thread>

#include <doctest/doctest.h>
#include <unistd.h>

#include "hil/base/random.h"
#include "hil/base/record_ring.h"
#include "hil/base/stop_signal.h"
#include "hil/score/statistics.h"
#include "tests/support/allocations.h"

namespace hil {
namespace {

TEST_CASE("the allocation counter sees an allocation") {
  const test::AllocationCounter counter;
  const std::string text(100, 'x');
  const std::size_t allocations = counter.count();
  CHECK(allocations == 1);
  CHECK(text.size() == 100);
}

TEST_CASE("a note is cut, not allocated") {
  const std::string long_text(1000, 'x');
  const test::AllocationCounter counter;
  const Note note("{:.2f} {}", 1.5, long_text);
  const std::size_t allocations = counter.count();
  CHECK(allocations == 0);
  CHECK(note.view().starts_with("1.50 xxx"));
  CHECK(note.view().size() < 300);
}

TEST_CASE("records cross between threads whole and in order") {
  constexpr std::size_t kRecords = 2000;
  const auto body = [](std::size_t number) { return std::string(number % 50, static_cast<char>('a' + number % 26)); };
  RecordRing ring(4096, 64);
  CHECK_FALSE(ring.push({}, as_bytes(std::string(65, 'x'))));
  const std::jthread producer([&] {
    for (std::size_t number = 0; number < kRecords; ++number) {
      while (!ring.push(as_bytes("#"), as_bytes(body(number)))) std::this_thread::yield();
    }
  });
  std::size_t wrong = 0;
  for (std::size_t number = 0; number < kRecords;) {
    if (const auto record = ring.pop()) {
      wrong += static_cast<std::size_t>(as_text(*record) != "#" + body(number++));
    } else {
      std::this_thread::yield();
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("random streams are repeatable, apart, and normal") {
  CHECK(Random(7, "a")() == Random(7, "a")());
  CHECK(Random(7, "a")() != Random(7, "b")());
  CHECK(Random(7, "a")() != Random(8, "a")());
  Random random(1);
  Statistics draws;
  for (int i = 0; i < 20000; ++i) draws.add(3.0 + random.normal(2.0));
  CHECK(*draws.mean() == doctest::Approx(3.0).epsilon(0.02));
  CHECK(*draws.sigma() == doctest::Approx(2.0).epsilon(0.02));
  CHECK(*draws.rms() == doctest::Approx(std::hypot(2.0, 3.0)).epsilon(0.02));
}

TEST_CASE("one NaN shows in every statistic") {
  Statistics statistics;
  CHECK_FALSE(statistics.rms());
  for (const double value : {1.0, std::nan(""), 2.0}) statistics.add(value);
  CHECK(std::isnan(*statistics.rms()));
  CHECK(std::isnan(*statistics.peak()));
}

TEST_CASE("a stop from the console while a trial is being set up is not lost, and kills nothing") {
  StopSignal::raise_from_console();
  CHECK(alarm(0) == 0);
  const StopSignal signals;
  CHECK(StopSignal::request().value().view() == "stopped by the operator (console)");
}

TEST_CASE("a signal becomes a request to stop") {
  for (const int number : {SIGINT, SIGTERM, SIGTSTP}) {
    const StopSignal signals;
    CHECK_FALSE(StopSignal::request());
    std::raise(number);
    CHECK(StopSignal::request()->view().starts_with("stopped by the operator (SIG"));
  }
  CHECK_FALSE(StopSignal::request());
}

}  // namespace
}  // namespace hil
