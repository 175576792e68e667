#include <doctest/doctest.h>
#include <fmt/core.h>

#include "hil/config/document.h"
#include "hil/device/fault.h"
#include "tests/support/paths.h"

namespace hil {
namespace {

/// Reads a small rig-like file in full, and gives the error, if any.
std::string error_of(std::string_view text) {
  try {
    Document document(text, "rig.yaml");
    const Section root = document.root();
    check_format_version(root, 1);
    static_cast<void>(root.number("mass_kg", kPositive));
    static_cast<void>(root.section("button").number("radius_m", 0.006, kPositive));
    static_cast<void>(root.flag("emulated", false));
    static_cast<void>(root.choice("method", {"dock", "index"}, 0));
    static_cast<void>(root.numbers("x_m", {0.0, 1.0}, {}));
    document.reject_unknown_keys();
    return {};
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST_CASE("each mistake in a file gets one line with file, line and cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"mass_kg: 12", ""},
      {"mass_kg: '+12'\nbutton:\nemulated: Yes", ""},
      {"mass_kg: 12\nbutton:\n  radius_mm: 6", "rig.yaml:3: unknown key 'radius_mm'; did you mean 'radius_m'?"},
      {"mass_kg: 12\nbutton:\n  radius: 6", "rig.yaml:3: unknown key 'radius'; did you mean 'radius_m'?"},
      {"mass_kg: 12\nbutton: {colour: red}", "rig.yaml:2: unknown key 'colour'; known: radius_m"},
      {"version: 1\nmass_lb: 26", "rig.yaml:2: 'mass_kg' is missing; is 'mass_lb' a slip for it?"},
      {"version: 1", "rig.yaml:1: 'mass_kg' is missing"},
      {"version: 1\nmass_kg:", "rig.yaml:2: 'mass_kg' has no value"},
      {"mass_kg: 12 kg",
       "rig.yaml:1: 'mass_kg' must be a plain number, not '12 kg'; its unit is the one in the key's name"},
      {"mass_kg: 12,5", "rig.yaml:1: 'mass_kg' must be a plain number, not '12,5'; write the decimal point as '.'"},
      {"mass_kg: nan", "rig.yaml:1: 'mass_kg' must be a plain number, not 'nan'"},
      {"mass_kg: 0", "rig.yaml:1: 'mass_kg' must be greater than 0, not 0"},
      {"mass_kg: 1e30", "rig.yaml:1: 'mass_kg' must be at most 1e+09, not 1e30"},
      {"mass_kg: [1]", "rig.yaml:1: 'mass_kg' must be a number, not a list"},
      {"mass_kg: 1\nmass_kg: 2", "rig.yaml:2: 'mass_kg' is given twice"},
      {"mass_kg: 1\nx_m: [1]", "rig.yaml:2: 'x_m' needs 2 numbers, not 1"},
      {"mass_kg: 1\nx_m: [1,05]", "rig.yaml:2: the comma in '1,05' parts two values; write the decimal point as '.'"},
      {"mass_kg: 1\nx_m: [1,5, 2]", "rig.yaml:2: 'x_m' needs 2 numbers, not 3; write a decimal point as '.'"},
      {"mass_kg: 1\nx_m: [1,0]", ""},
      {"button: {radius_m: 0,5}", "rig.yaml:1: the comma in '0,5' parts two values; write the decimal point as '.'"},
      {"```yaml\nmass_kg: 1", "rig.yaml:1: a Markdown fence, which is not YAML; delete this line"},
      {"mass_kg: 1\nmethod: dok", "rig.yaml:2: unknown method 'dok'; did you mean 'dock'?"},
      {"mass_kg: 1\nemulated: maybe", "rig.yaml:2: 'emulated' must be true or false, not 'maybe'"},
      {"mass_kg: 1\nbutton:\n\tradius_m: 1", "rig.yaml:3: a tab in the indentation; YAML needs spaces"},
      {"mass_kg:\u00A01 # \u00A0",
       "rig.yaml:1: a no-break space, as from a web page or a word processor; YAML needs plain ones"},
      {"mass_kg: 1 # \u00A0", ""},
      {"version: 2", "rig.yaml:1: format version 2 needs a newer hil; this one reads up to 1"},
      {"mass_kg: 1\n---\nmass_kg: 2", "rig.yaml:3: a second YAML document in one file"},
      {"# nothing", "rig.yaml: is empty"},
      {"- 1", "rig.yaml:1: expected lines of 'key: value'"},
  };
  for (const auto& [text, error] : cases) CHECK(error_of(text) == error);
  CHECK(error_of("mass_kg: [1, 2\nx: 3").starts_with("rig.yaml:2: not valid YAML"));
}

TEST_CASE("a file past the limits is refused") {
  CHECK(error_of("a: " + std::string(40, '[') + std::string(40, ']')).ends_with("nested more than 32 deep"));
  CHECK(error_of("a: " + std::string(100'000, '[')).ends_with("nested more than 32 deep"));
  CHECK(error_of("a: &a [*a]").ends_with("nested more than 32 deep"));
  std::string aliases = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n";
  for (int level = 1; level < 12; ++level) {
    aliases += fmt::format("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}, *a{1}]\n", level, level - 1);
  }
  CHECK(error_of(aliases).ends_with("more than 200000 values"));
  const test::Scratch folder;
  CHECK_THROWS_WITH(Document::load(folder.write("big.yaml", std::string(2U << 20U, '#'))),
                    doctest::Contains("larger than the limit"));
}

TEST_CASE("the resolved file holds overrides and fallbacks, and reads back the same") {
  Document document("name: 'null'\nlist: [{x_m: 1}, {x_m: 2}]", "trial.yaml");
  document.set("list.1.x_m", "0.1", {"--set"});
  document.set("task.quiet_s", "3", {"--set"});
  CHECK(document.root().section("task").number("duration_s", 1.0 / 3.0, {}) == 1.0 / 3.0);

  Document again(document.resolved(), "log");
  CHECK(again.root().text("name") == "null");
  CHECK(again.root().sections("list")[1].number("x_m") == 0.1);
  CHECK(again.root().section("task").number("quiet_s") == 3);
  CHECK(again.root().section("task").number("duration_s", 7.0, {}) == 1.0 / 3.0);
  CHECK_THROWS_WITH(document.set("list.2.x_m", "1", {"--set"}),
                    "--set: 'list' is a list of 2, counted from 0, and has no item '2'");
  CHECK_THROWS_WITH(document.set("name.x", "1", {"--set"}), "--set: 'name' is a single value, and has no key 'x'");
}

TEST_CASE("a named file is found beside the file that names it, and is kept") {
  const test::Scratch folder;
  folder.write("mur é.csv", "0,0,1,1\r\n");
  Document document = Document::load(folder.write("rig.yaml", "file: mur é.csv\nother: gone.csv"));
  CHECK(document.root().file("file").contents == "0,0,1,1\n");
  Document typed_on_windows = Document::load(folder.write("other.yaml", "file: .\\mur é.csv"));
  CHECK(typed_on_windows.root().file("file").contents == "0,0,1,1\n");
  CHECK(document.files_read() == Document::Files{{"mur é.csv", "0,0,1,1\n"}});
  CHECK_THROWS_WITH(
      static_cast<void>(document.root().file("other")),
      fmt::format("{}:2: {}: no such file", (folder / "rig.yaml").string(), (folder / "gone.csv").string()).c_str());
  CHECK(document.gather_files("served-").contains("served-1-mur é.csv"));
  CHECK(document.root().text("file") == "served-1-mur é.csv");
}

TEST_CASE("faults are read as users write them") {
  const Fault fault = parse_fault("imu:clock-jump=-0.5@20+1.5", {"--fault"});
  CHECK(fault.device == "imu");
  CHECK(fault.kind == FaultKind::clock_jump);
  const FaultPlan plan({fault});
  CHECK_FALSE(plan.active(FaultKind::clock_jump, Time(19999ms)));
  CHECK(plan.size(FaultKind::clock_jump, Time(20s), 9.0) == -0.5);
  CHECK_FALSE(plan.active(FaultKind::clock_jump, Time(21500ms)));
  CHECK(parse_fault("scanner:silence@0", {}).end == Time::max());
  for (const char* bad : {"scanner", "scanner:silence", "scanner@3", "scanner:quiet@3", "a:silence@-1", "a:silence@x",
                          "a:silence@nan", "a:silence@1+0", "a:delay=-1@1", "a:silence@1+"}) {
    CHECK_THROWS_AS(parse_fault(bad, {"--fault"}), InputError);
  }
}

}  // namespace
}  // namespace hil
