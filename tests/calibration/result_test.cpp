#include "calibration/result.h"

#include <cmath>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "hil/config/document.h"
#include "hil/loop/calibrations.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

Calibration sample_calibration() {
  return {.routine = "hand-eye",
          .source = "it's <b>\nposes.txt",
          .parameters = {{"translation_m", {0.0123456, 0.5}, {0.00021, 0.3}}, {"time_offset_s", {0.03}, {}}},
          .errors = {{"scatter_m", "Scatter", 0.001, std::nan("")}},
          .rig_keys = {{"mount.position_m", yaml_list(std::vector{0.0123456, 0.5})}}};
}

Document rig_naming(const std::string& calibration, const std::string& rest = "mount: {position_m: [0, 0]}\n") {
  Document rig("calibrations: {a: a.yaml}\n" + rest, "rig.yaml");
  rig.provide({{"a.yaml", calibration}});
  return rig;
}

TEST_CASE("a rig that names a calibration believes it, and its plant does not") {
  Document rig = rig_naming(calibration_file(sample_calibration()));
  const Section mount = calibrated_root(rig).section("mount");
  CHECK(mount.numbers("position_m", 2) == std::vector{0.0123456, 0.5});
  {
    const Document::AsWritten uncalibrated(rig);
    CHECK(mount.numbers("position_m", 2) == std::vector{0.0, 0.0});
  }
  CHECK(mount.numbers("position_m", 2)[1] == 0.5);
  CHECK_NOTHROW(rig.reject_unknown_keys());
  CHECK(rig.files_read().contains("a.yaml"));
  CHECK(rig.resolved().find("0.0123456") == std::string::npos);
}

TEST_CASE("later calibrations win, at any depth, and the rig as written is kept") {
  Document rig("calibrations: {a: a.yaml, b: b.yaml}\nmount: {x_m: 1, y_m: 2}\n", "rig.yaml");
  rig.provide({{"a.yaml", "set: {mount.x_m: 3, lens.f_px: 500}"},
               {"b.yaml", "set: {mount: {x_m: 4, y_m: 5}, mount.y_m: 6, lens.f_px: 510}"}});
  const Section root = calibrated_root(rig);
  CHECK(root.section("mount").number("x_m") == 4);
  CHECK(root.section("mount").number("y_m") == 6);
  CHECK(root.section("lens").number("f_px") == 510);
  const Document::AsWritten uncalibrated(rig);
  CHECK(root.section("mount").number("x_m") == 1);
  CHECK(root.section("mount").number("y_m") == 2);
  CHECK_FALSE(root.has("lens"));
}

TEST_CASE("a calibration that cannot be used is named, with its line") {
  Document misspelt = rig_naming("set:\n  mount.positon_m: [1, 2]\n");
  (void)calibrated_root(misspelt).section("mount").numbers("position_m", 2);
  CHECK_THROWS_WITH(misspelt.reject_unknown_keys(), doctest::Contains("a.yaml:2: unknown key 'positon_m'"));

  for (const auto& [file, cause] : {std::pair{"version: 2\nset: {}", "needs a newer hil"},
                                    {"set: {devices.arm.port: x}", "may not set 'devices.arm.port'"},
                                    {"set: {limits.tool_speed_m_s: 9}", "may not set"},
                                    {"camera_matrix: {rows: 3}", "camera's 'calibration' key"}}) {
    Document rig = rig_naming(file);
    CHECK_THROWS_WITH(calibrated_root(rig), doctest::Contains(cause));
  }

  Document overridden = rig_naming("set: {mount.position_m: [1, 2]}");
  overridden.set("mount.position_m", "[3, 4]", {"--set rig.mount.position_m=[3, 4]"});
  CHECK_THROWS_WITH(calibrated_root(overridden), doctest::Contains("would have no effect"));
}

TEST_CASE("a result shows the digits that its sigma leaves, and its source as text") {
  Calibration calibration = sample_calibration();
  CHECK(summary_text(calibration).find("0.01235  0.00021") != std::string::npos);
  CHECK(summary_text(calibration).find("too few data") != std::string::npos);
  const nlohmann::ordered_json json = to_json(calibration);
  CHECK(json["time_offset_s"] == 0.03);
  CHECK(json["sigma"]["translation_m"][1] == 0.3);

  calibration.gaps.push_back({"z", "turn about x"});
  const std::string html = summary_page(calibration).html();
  CHECK(html.find("The data do not determine z: turn about x.") != std::string::npos);
  CHECK(html.find("<b>\nposes") == std::string::npos);
}

}  // namespace
}  // namespace hil::calibration
