#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "tests/support/process.h"

namespace hil::test {

TEST_CASE("study mosaic: three crossings, two forms that agree, and honest bounds") {
  const Scratch scratch;
  const Finished run = run_hil({"study", "mosaic", "--runs", "50", "--json", "--out", scratch / "out"});
  REQUIRE(run.status == 0);
  const auto json = nlohmann::json::parse(run.out);
  CHECK(json["max_state_difference"] < 1e-8);
  CHECK(json["max_covariance_difference"] < 1e-8);
  for (const auto& [frame, name] : {std::pair{"mosaic_frame", "paper"}, std::pair{"camera_frame", "default"}}) {
    CAPTURE(frame);
    const auto& method = json[frame][name];
    CHECK(method["crossings"] == 3.0);
    CHECK(method["within_3_sigma_fraction"] >= 0.99);
    CHECK(std::abs(method["error_over_sigma"].get<double>() - 1.0) < 0.1);
    CHECK(method["end_drift_rms_m"] < 0.5 * json[frame]["unsmoothed"]["end_drift_rms_m"].get<double>());
  }
  CHECK(json["camera_frame"]["paper"]["within_3_sigma_fraction"] < 0.9);
  CHECK(json["camera_frame"]["default"]["drift_rms_m"] < json["camera_frame"]["paper"]["drift_rms_m"]);

  const std::string page = contents_of(scratch / "out/report.html");
  for (const char* words : {"figure 2(a)", "figure 2(d)", "figure 3", "figure 4"}) {
    CHECK_MESSAGE(page.find(words) != std::string::npos, words);
  }
}

TEST_CASE("study mosaic repeats itself for a seed, and refuses no runs") {
  const auto with_seed = [](const char* seed) {
    return nlohmann::json::parse(run_hil({"study", "mosaic", "--runs", "1", "--seed", seed, "--json"}).out);
  };
  CHECK(with_seed("5") == with_seed("5"));
  CHECK(with_seed("5")["camera_frame"] != with_seed("6")["camera_frame"]);
  CHECK(run_hil({"study", "mosaic", "--runs", "0"}).status == 2);
}

}  // namespace hil::test
