#include <cmath>
#include <set>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "hil/base/random.h"
#include "tests/hil/score/made_campaign.h"

namespace hil::test {
namespace {

const Factor kTwoEstimators{.key = "estimator", .values = {"ekf", "pairs"}};

CampaignResult with_failures(const Design& design, const std::set<std::size_t>& failing) {
  CampaignResult result = made_campaign(
      design, [&](std::size_t run) { return Metrics{{"error_m", failing.contains(run) ? 0.003 : 0.001}}; });
  result.heading.requirements = {{.share = 0.99}};
  return result;
}

/// Ten metrics that scatter by 10 % with the seed, and by 2 % with `noise`. The first is `factor` times as large.
CampaignResult scattered(std::uint64_t first_seed, std::size_t seeds, double factor, std::uint64_t noise) {
  const Design design{first_seed, seeds};
  Random own(noise, "own");
  return made_campaign(design, [&](std::size_t run) {
    Random by_seed(design.seed_of(run));
    Metrics metrics;
    for (int i = 0; i < 10; ++i) {
      const double value = 1e-3 * (1.0 + by_seed.normal(0.1) + own.normal(0.02));
      metrics.push_back({i == 0 ? "error_m" : fmt::format("rms_{}_m", i), i == 0 ? factor * value : value});
    }
    return metrics;
  });
}

Regression against(const CampaignResult& before, const CampaignResult& now, double tolerance = 0.01) {
  Baseline baseline{"before", tolerance};
  baseline.points.emplace("", before.runs);
  return compare_with(baseline, now);
}

TEST_CASE("a design meets every point with every seed, and shards deal out each run once") {
  const Design design{
      7, 5, {kTwoEstimators, {"x", Factor::Kind::uniform, {}, 0, 1}, {.key = "n", .values = {"1", "2", "3"}}}};
  std::set<std::pair<std::uint64_t, std::string>> met;
  for (std::size_t run = 1; run <= design.runs(); ++run) {
    met.emplace(design.seed_of(run), settings_text(design.swept_at(design.point_of(run))));
    CHECK(design.value(1, run) == design.value(1, run - design.point_of(run)));
  }
  CHECK(met.size() == 30);
  CHECK(*met.rbegin() == std::pair<std::uint64_t, std::string>(11, "estimator=pairs, n=3"));

  std::size_t dealt = 0;
  for (std::size_t index = 1; index <= 7; ++index) dealt += Shard{index, 7}.share_of(30);
  CHECK(dealt == 30);
  CHECK(Shard{2, 7}.share_of(30) == 5);
}

TEST_CASE("draws follow their distributions") {
  const auto spread = [](const Factor& factor) {
    std::vector<double> values;
    for (std::uint64_t seed = 1; seed <= 4000; ++seed) values.push_back(std::stod(factor.draw(seed)));
    return *spread_of(values);
  };
  using enum Factor::Kind;
  CHECK(spread({"k", uniform, {}, 2, 4}).moments.sigma == doctest::Approx(2 / std::sqrt(12)).epsilon(0.02));
  CHECK(spread({"k", log_uniform, {}, 1, 100}).median == doctest::Approx(10).epsilon(0.1));
  CHECK(spread({"k", integer, {}, -1, 3}).least == -1);
  CHECK(spread({"k", integer, {}, -1, 3}).most == 3);
  CHECK(spread({"k", choice, {"0", "1"}}).moments.mean == doctest::Approx(0.5).epsilon(0.02));
  const MetricSpread half_normal = spread({"k", normal, {}, 0, 1e9, 0, 2});
  CHECK(half_normal.least >= 0);
  CHECK(half_normal.median == doctest::Approx(2 * 0.6745).epsilon(0.04));
  CHECK(Factor{"a", uniform, {}, 0, 1}.draw(1) != Factor{"b", uniform, {}, 0, 1}.draw(1));
}

TEST_CASE("a required pass rate takes enough runs, and then allows a failure") {
  CHECK(with_failures({1, 298}, {}).verdict() == Verdict::fail);
  CHECK(with_failures({1, 299}, {}).verdict() == Verdict::pass);
  CHECK(with_failures({1, 473}, {5}).verdict() == Verdict::pass);
  CHECK(with_failures({1, 473}, {5, 6}).verdict() == Verdict::fail);

  CampaignResult cut_short = with_failures({1, 500}, {});
  cut_short.unfinished = "stopped";
  CHECK(cut_short.verdict() == Verdict::aborted);
}

TEST_CASE("a good point does not make up for a bad one, and runs with one seed count once") {
  const CampaignResult result = with_failures({1, 473, {kTwoEstimators}}, {2, 4});
  CHECK(result.verdict() == Verdict::fail);
  CHECK(result.findings().front().point == 1);
  CHECK(result.findings().front().points_not_met == 1);
  CHECK(pass_rate_of(result.runs.rows()).interval.low == doctest::Approx(share_interval(472, 473, 0.95).low));
}

TEST_CASE("a mean must be within its bounds with confidence, and in every run a number") {
  const auto verdict = [](double max, std::optional<double> last) {
    CampaignResult result = made_campaign({1, 4}, [&](std::size_t run) {
      return Metrics{{"error_m", 0.001}, {"time_s", run == 4 ? last : static_cast<double>(run)}};
    });
    result.heading.requirements = {{.kind = Requirement::Kind::mean, .bounds = {"time_s", {}, max}}};
    return result.verdict();
  };
  // 2.5 + 2.353 * 1.291 / 2 = 4.019
  CHECK(verdict(4.03, 4.0) == Verdict::pass);
  CHECK(verdict(4.01, 4.0) == Verdict::fail);
  CHECK(verdict(100, std::nullopt) == Verdict::fail);
  CHECK(verdict(100, std::nan("")) == Verdict::fail);
}

TEST_CASE("values of a key are compared in pairs, which shows a difference far below the scatter") {
  const Design design{1, 12, {kTwoEstimators, {.key = "n", .values = {"1", "2"}}}};
  const CampaignResult result = made_campaign(design, [&](std::size_t run) {
    const double error = Random(design.seed_of(run)).uniform(0.0, 1e-3) + 1e-6 * Random(run, "own").uniform();
    return Metrics{{"error_m", error + (design.level(0, run) == 1 ? 1e-5 : 0.0)}};
  });
  const std::vector<LevelComparison> comparisons = compare_levels(result);
  REQUIRE(comparisons.size() == 1);
  const Contrast& contrast = comparisons[0].contrasts.at(0);
  CHECK(contrast.seeds == 12);
  CHECK(contrast.shift == Shift::worse);
  CHECK(contrast.difference->low > 0.9e-5);
  CHECK(contrast.difference->high < 1.1e-5);
}

TEST_CASE("a baseline finds the metric that got worse, on the same seeds or on others") {
  const CampaignResult before = scattered(1, 20, 1.0, 1);
  const std::vector<std::string> only_error{"error_m"};
  CHECK(against(before, before).passed());
  CHECK(against(before, scattered(1, 20, 1.06, 2)).metrics_that_are(Shift::worse) == only_error);
  CHECK(against(before, scattered(1, 20, 1.06, 2), 0.1).passed());
  CHECK(against(before, scattered(100, 20, 1.3, 2)).metrics_that_are(Shift::worse) == only_error);
  CHECK(against(before, scattered(1, 20, 0.8, 2)).metrics_that_are(Shift::better) == only_error);
  CHECK(against(before, scattered(1, 20, 0.8, 2)).passed());
  CHECK(against(before, scattered(1, 20, 3.0, 2)).metrics_that_are(Shift::worse).front() == "pass_fraction");
  CHECK_FALSE(against(before, scattered(1, 20, std::nan(""), 2)).passed());
  CHECK(against(before, scattered(1, 1, 1.5, 1)).metrics_that_are(Shift::undecided) == only_error);
  CHECK_FALSE(against(before, scattered(1, 1, 1.5, 1)).passed());
}

TEST_CASE("a baseline finds a gross fault in five runs, although it scatters them widely") {
  const CampaignResult before = scattered(1, 5, 1.0, 1);
  CampaignResult now = made_campaign({1, 5}, [&](std::size_t run) {
    Metrics metrics = before.runs.whole(*before.runs.rows()[run - 1]).metrics;
    *metrics[1].value *= std::array{12.0, 25.0, 9.0, 40.0, 16.0}[run - 1];
    return metrics;
  });
  CHECK(against(before, now).metrics_that_are(Shift::worse) == std::vector<std::string>{"rms_1_m"});
}

TEST_CASE("a baseline raises about one false alarm in a hundred") {
  int alarms = 0;
  for (std::uint64_t i = 1; i <= 500; ++i) {
    if (!against(scattered(100 * i, 10, 1.0, 2 * i), scattered(100 * i + 50, 10, 1.0, 2 * i + 1), 0.0).passed())
      ++alarms;
  }
  CHECK(alarms <= 11);
}

TEST_CASE("which way is worse follows the trial, its criteria, and then the metric's name") {
  CampaignResult result = with_failures({1, 1}, {});
  result.heading.trial.criteria = {{"height_m", 0.1, {}}, {"speed_m_s", 1.0, 3.0}, {"rms_m", 0.0, 2.0}};
  result.heading.preferences = {{"peak_thrust_n", Preference::Kind::neither}};
  CHECK(preference_for(result, "height_m").worse_direction() == -1.0);
  CHECK(preference_for(result, "speed_m_s").figure(1.5) == 0.5);
  CHECK(preference_for(result, "rms_m").figure(0.25) == 0.25);
  CHECK(preference_for(result, "estimate_error_x_m").figure(-2.0) == 2.0);
  CHECK(preference_for(result, "peak_thrust_n").worse_direction() == 0.0);
  CHECK(preference_for(result, "first_guess_x_m").worse_direction() == 0.0);
}

}  // namespace
}  // namespace hil::test
