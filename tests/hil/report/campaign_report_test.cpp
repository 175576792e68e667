#include <doctest/doctest.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "hil/base/random.h"
#include "hil/files/quoting.h"
#include "hil/report/result_formats.h"
#include "hil/report/trial_report.h"
#include "tests/hil/report/markup.h"
#include "tests/hil/score/made_campaign.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

struct CampaignFiles {
  explicit CampaignFiles(const CampaignResult& result) {
    const Scratch folder;
    write_trial_report(folder / "", result, {});
    json = nlohmann::json::parse(contents_of(folder / "result.json"));
    junit = contents_of(folder / "junit.xml");
    csv = contents_of(folder / "runs.csv");
    page_bytes = file_size(folder / "report.html");
    page = main_element(contents_of(folder / "report.html"));
  }

  nlohmann::json json;
  std::string junit;
  std::string csv;
  std::string page;
  std::size_t page_bytes = 0;
};

TEST_CASE("the report of 10,000 runs is small, and keeps the one run that stands out") {
  Design design{1, 5000, {{.key = "estimator", .values = {"ekf", "pairs"}}}};
  for (int i = 0; i < 14; ++i) design.factors.push_back({fmt::format("key_{}", i), Factor::Kind::uniform, {}, 1, 2});
  Random random(1);
  const CampaignFiles files(made_campaign(design, [&](std::size_t run) {
    Metrics metrics{{"error_m", run == 7777 ? 0.0456 : random.uniform(5e-4, 1.5e-3)}};
    for (int i = 0; i < 7; ++i) metrics.push_back({fmt::format("other_{}_m", i), random.uniform(1, 2)});
    return metrics;
  }));
  CHECK(files.page_bytes < 3'000'000);
  CHECK(count_in(files.page, "to 45.6 mm in run 7777.") == 1);
  CHECK(count_in(files.page, "hil run &#39;my trial.yaml&#39; --seed 1 --only 7777") == 1);
  CHECK(files.json["distributions"]["error_m"]["max"] == 0.0456);
  CHECK(files.json["worst_runs"][0]["run"] == 7777);
  CHECK(std::ranges::count(files.csv, '\n') == 10'001);

  // The panel's axis ends a margin of 7 % past its highest dot.
  const std::string panel = "(//figure[contains(figcaption, 'Against key_0')]/div/*/*[name()='svg'])[2]";
  const double top_px = std::stod(xpath(files.page, fmt::format("string({}/@y)", panel))) + 120.0 * 0.07 / 1.14;
  CHECK(xpath(files.page, fmt::format("count({}/*[contains(@d, ' {:.1f}h')])", panel, top_px)) == "1");
}

TEST_CASE("the worst runs show the metric that they missed, and no axis misleads") {
  const Design design{1, 200, {{"current_m_s", Factor::Kind::uniform, {}, 0, 1}}};
  CampaignResult result = made_campaign(design, [](std::size_t run) {
    const auto varying = static_cast<double>(run);
    return Metrics{
        {"a_m", varying}, {"b_m", varying}, {"error_m", run == 7 ? 0.0456 : 0.001}, {"seen_fraction", varying / 200}};
  });
  result.heading.trial.criteria = {{"a_m", {}, 999.0}, {"b_m", {}, 999.0}, {"error_m", {}, 0.002}};
  const CampaignFiles files(result);
  CHECK(xpath(files.page, "count(//tr[starts-with(td, 'Run 7,')]/td[. = '45.6 mm'])") == "1");

  const auto ticks = [&](std::string_view caption, std::string_view label) {
    return xpath(files.page, fmt::format("count(//figure[contains(figcaption, '{}')]//*[name()='text'][. = '{}'])",
                                         caption, label));
  };
  CHECK(ticks("Against current_m_s", "0.6") == "1");
  CHECK(ticks("Spread of seen_fraction", "100") == "1");
  CHECK(ticks("Spread of seen_fraction", "110") == "0");
}

TEST_CASE("a failure that the pass rate allows fails no form, and a rate that is not shown fails every one") {
  CampaignResult result =
      made_campaign({1, 50}, [](std::size_t run) { return Metrics{{"error_m", run == 3 ? 0.003 : 0.001}}; });
  const std::string counts = "concat(count(//failure), count(//skipped), //testsuite/@failures, //testsuite/@skipped)";
  result.heading.requirements = {{.share = 0.9}};
  const CampaignFiles allowed(result);
  CHECK(allowed.json["verdict"] == "pass");
  CHECK(allowed.json["reason"].is_null());
  CHECK(xpath(allowed.junit, counts) == "0101");
  CHECK(count_in(allowed.page, "banner good") == 1);

  result.heading.requirements = {{.share = 0.92}};
  const CampaignFiles not_shown(result);
  CHECK(not_shown.json["verdict"] == "fail");
  CHECK(not_shown.json["reason"] ==
        "not shown that at least 92 % of runs pass, with 95 % confidence: 50 runs show at least 90.9 %");
  CHECK(xpath(not_shown.junit, counts) == "1111");
  CHECK(count_in(not_shown.page, "banner bad") == 1);
}

TEST_CASE("a campaign that ended between two passes is aborted in every form") {
  CampaignResult result = made_campaign({1, 2}, [](std::size_t) { return Metrics{{"error_m", 0.001}}; });
  result.heading.design.seeds = 5;
  result.unfinished = "stopped by the operator";
  const CampaignFiles files(result);
  CHECK(files.json["verdict"] == "aborted");
  CHECK(files.json["complete"] == false);
  CHECK(xpath(files.junit, "string(//error/@message)") == "stopped by the operator");
  CHECK(count_in(files.page, "banner bad") == 1);
  CHECK(summary_text(result).find("ABORTED") != std::string::npos);
}

TEST_CASE("a campaign's names, keys and values stay text in HTML, XML and CSV") {
  const std::string hostile(kHostileText);
  const Design design{1, 10, {{.key = hostile, .values = {hostile, "=1+1"}}, {.key = "x_m", .values = {"-1", "2"}}}};
  CampaignResult result = made_campaign(design, [&](std::size_t run) {
    return Metrics{{"error_m", 1e-4 * static_cast<double>(run)}, {hostile, static_cast<double>(run)}};
  });
  result.heading.trial.trial = "=cmd|\"a\",b";
  result.heading.command.push_back(hostile);
  Baseline baseline{hostile};
  baseline.points.emplace(point_identity(design.swept_at(0)), result.runs);
  result.regression = compare_with(baseline, result);
  const CampaignFiles files(result);

  CHECK(xpath(files.page, "count(//script | //img)") == "0");
  CHECK(xpath(files.junit, "count(//script | //img)") == "0");
  CHECK(count_in(files.csv, "\n\"'=cmd|\"\"a\"\",b\",3,1,\"'=1+1\",-1,pass,,,0,true,") == 1);
}

TEST_CASE("any words come through a shell unchanged") {
  std::string every_byte;
  for (int byte = 1; byte < 256; ++byte) every_byte += static_cast<char>(byte);
  const std::vector<std::string> words{"",        "a b", "it's \"$HOME\" `id`; *", "~", "{1,2}", "\n#SBATCH -N9\r\n",
                                       every_byte};
  const std::string line = shell_command(words);
  CHECK(line.find('\n') == std::string::npos);
  std::string expected;
  for (const std::string& word : words) expected.append(word).append("|");
  CHECK(Process({"bash", "-c", fmt::format("printf '%s|' {}", line)}).wait().out == expected);
}

}  // namespace
}  // namespace hil::test
