#include <numbers>

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include "hil/base/random.h"
#include "hil/files/numerals.h"
#include "hil/files/table.h"
#include "hil/files/table_columns.h"
#include "hil/files/text_file.h"
#include "hil/files/trajectory.h"
#include "tests/support/paths.h"

namespace hil::test {
namespace {

using namespace std::string_literals;

Table txy(const std::string& text) { return Table::parse("a.csv", text, {{"t"}, {"x"}, {"y"}}); }

std::vector<double> values_of(const std::string& text) {
  const Table table = txy(text);
  std::vector<double> values;
  for (std::size_t row = 0; row < table.size(); ++row) {
    values.insert(values.end(), {to_seconds(table.time(row, "t")), table.number(row, "x"), table.number(row, "y")});
  }
  return values;
}

std::string refusal_of(const std::string& text) {
  try {
    values_of(text);
    return "accepted";
  } catch (const InputError& error) {
    return error.what();
  }
}

std::int64_t stamp_ns(const std::string& text) {
  return Table::parse("a", text, {{"t"}}).time(0, "t").time_since_epoch().count();
}

}  // namespace

TEST_CASE("a text file is the same however it was saved") {
  const Scratch scratch;
  for (const std::string& bytes :
       {"a\xC2\xB5\n"s, "\xEF\xBB\xBF\x61\xC2\xB5\r\n"s, "a\xB5\r"s, "\xFF\xFE\x61\0\xB5\0\r\0\n\0"s,
        "\xFE\xFF\0a\0\xB5\0\n"s, "a\0\xB5\0\n\0"s, "\xFF\xFE\0\0a\0\0\0\xB5\0\0\0\n\0\0\0"s}) {
    CHECK(read_text_file(scratch.write("a", bytes), 100) == "aµ\n");
  }
  CHECK(read_text_file(scratch.write("a", "\x8D\n1\n"), 100) == "?\n1\n");
  CHECK(read_text_file(scratch.write("a", "\xEF\xBB\xBFt\xB5"), 100) == "tµ");
  CHECK(read_text_file(scratch.write("a", "1\r\n\xEF\xBB\xBF-2"), 100) == "1\n-2");
}

TEST_CASE("a file that cannot be read or written is refused with the cause") {
  const Scratch scratch;
  CHECK_THROWS_WITH_AS(read_text_file(scratch / "none", 9), doctest::Contains("none: no such file"), InputError);
  CHECK_THROWS_WITH(read_text_file(scratch / ".", 9), doctest::Contains("is a folder"));
  CHECK_THROWS_WITH(read_text_file(scratch.write("a", "PK\3\4\0\0"s), 9), doctest::Contains("is not a text file"));
  CHECK_THROWS_WITH(read_text_file(scratch.write("a", "0123456789"), 9), doctest::Contains("limit of 9 bytes"));
  CHECK_THROWS_WITH(read_text_file("/dev/zero", 9), doctest::Contains("limit of 9 bytes"));
  CHECK_THROWS_WITH(write_file(scratch / "no/a", "x"), doctest::Contains("No such file"));
  write_file(scratch / "a", "new");
  CHECK(contents_of(scratch / "a") == "new");
}

TEST_CASE("a table is the same however it was typed") {
  for (const std::string text : {
           "t,x,y\n0.5,1.25,-2\n1,3,4\n",
           "0.5 1.25 -2\n  1\t3   4",
           "0.5, 1.25, -2,\n1, 3, 4,\n",
           "Y ;Remarks; Time ;X;\n-2;ok, fine;0,5;1,25;\n4;;1;3;\n;;;;\n",
           "0,5 1,25 -2\n1 3 4\n",
           "0,5\t1,25\t-2\n1\t3\t4\n",
           "t\tnote\tx\ty\n0.5\t\t1.25\t-2\n1\ta b\t3\t4\n",
           "\"t\",\"x\",\"y\"\n\"0,5\",\"1,25\",\"-2\"\n\"1\",\"3\",\"4\"\n",
           "sep=;\nRun 3;;\nRows;2\n\nt;x;y\n# a comment, with \"a quote\n0.5;+1.25;\u22122\n\n1;3;4e0 # last\n",
           "Tank run 3, east wall\n\n0.5 1.25 -2 # first\n1 3 4\n",
           "# y x t\n-2 1.25 0.5\n4 3 1\n",
           "# y x t\n-2,1.25,0.5\n4,3,1\n",
           "# columns: t x y\n0.5 1.25 -2\n1 3 4\n",
           "#timestamp [ns],x [m],y (m)\n500000000,1.25,-2\n1000000000,3,4\n",
           "t_ms,x_mm,y_m\n500,1250,-2\n1000,3000,4\n",
           "t [s] x [cm] y [m]\n0.5 125 -2\n1 300 4\n",
           "t,x,y\n-,-,-\n0.5,1.25,-2\n1,3,4\n",
           "t,x,y\nms,mm,m\n500,1250,-2\n1000,3000,4\n",
           "#t,x,y\n-,-,-\n0.5,1.25,-2\n1,3,4\n",
           "#t,x,y\nms,mm,m\n500,1250,-2\n1000,3000,4\n",
           "# t x y\n# ms mm m\n500 1250 -2\n1000 3000 4\n",
           "ms;mm;m\n500;1250;-2\n1000;3000;4\n",
           "# y,x,t,note\n-2,1.25,0.5,\n4,3,1,good\n",
           "# y\tnote\tx\tt\n-2\t\t1.25\t0.5\n4\ta b\t3\t1\n",
           "# columns: y, x, t\n-2 1.25 0.5\n4 3 1\n",
           "# The order is y x t in this file\n-2 1.25 0.5\n4 3 1\n",
           "# x and y against t\n0.5 1.25 -2\n1 3 4\n",
           "% y x t\n-2 1.25 0.5\n% a pause\n4 3 1\n",
           "t\t\tx\ty\n0.5\t1.25\t-2\n1\t\t3\t\t4\n",
           "y x t\n-2,1.25,0.5\n4,3,1\n",
           "y,x,t\n-2 1.25 0.5\n4 3 1\n",
           "'t','x','y'\n'0.5','1.25','-2'\n=\"1\",3,4\n",
           "100,Hz\n#y,x,t\n-2,1.25,0.5\n4,3,1\n",
           "Plot of x and y against t\n\nt,x,y\n0.5,1.25,-2\n1,3,4\n",
           "Time (Milliseconds),x/mm,y in metres\n500,1250,\u20132\n1000,3000,4\n",
           "t [\u03BCs],x [mm s^-1],y_m_s2\n500000,1250,-2\n1000000,3000,4\n",
           ",t,note,x,y\n0,0.5,\"two\nlines, \"\"quoted\"\"\",1.25,-2\n1,1,5\" pipe,3,4\n",
       }) {
    CAPTURE(text);
    REQUIRE(refusal_of(text) == "accepted");
    CHECK((values_of(text) == std::vector{0.5, 1.25, -2.0, 1.0, 3.0, 4.0}));
  }
}

TEST_CASE("a table that is wrong or ambiguous is refused with line, column and cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"\n", "a.csv: is empty"},
      {"t,x,y\n", "a.csv: has a header, but no rows"},
      {"some words\n", "a.csv: has no rows of numbers; the columns needed are t, x, y"},
      {"t,x,z\n1,2,3\n", "a.csv:1: the header 't,x,z' has no column 'y'"},
      {"# x t z\n1 2 3\n", "a.csv:1: the header ' x t z' has no column 'y'"},
      {"t,x,y,X\n1,2,3,4\n", "a.csv:1: columns 2 and 4 are both 'x'"},
      {"1 2 3 4\n", "a.csv:1: this row has 4 columns, and without a header that names them it needs 3"},
      {"t,x,y\n1,2,3\n\n2,3", "a.csv:4: this row has 2 columns, and the table has 3"},
      {"t,x,y\n1,2,5,3\n", "a.csv:2: this row has 4 columns, and the table has 3; a number with a comma"},
      {"t,x,y\n1,2,3\nEnd of report\n", "a.csv:3: 'End of report' is not a row of the table's 3 columns"},
      {"t\tx\ty\n1\t2\n2\t3\t4\n", "a.csv:2: this row has 2 columns, and the table has 3"},
      {"t [ns],x,y\n1403715574.897,2,3\n", "a.csv:2: column 't': '1403715574.897' looks like seconds since 1970"},
      {"t,x,y\n#N/A,2,3\n2,3,4\n", "a.csv:2: column 't': '#N/A' is not a number"},
      {"1 2 3\n#DIV/0! 3 4\n", "a.csv:2: column 't': '#DIV/0!' is not a number"},
      {"t,x,y\n1,,3\n", "a.csv:2: column 'x' is empty"},
      {"1 2 abc\n2 3 4\n", "a.csv:1: column 'y': 'abc' is not a number"},
      {"1,nan,nan\n2,3,4\n", "a.csv:1: column 'x': 'nan' is not a number"},
      {"t,x,y\n1,1e999,3\n", "a.csv:2: column 'x': '1e999' is not a number"},
      {"t,n,x,y\n1,\"a\nb\",2,3\n2,c,3,4 m\n", "a.csv:4: column 'y': '4 m' is not a number"},
      {"t;x;y\n1;1,234;3\n", "a.csv:2: column 'x': '1,234' may have a decimal comma or group thousands"},
      {"t;x;y\n1;1.234;0,5\n", "a.csv:2: column 'y': '0,5' has a comma, and other numbers have a point"},
      {"t;x;y\n1;1.234,5;3\n", "a.csv:2: column 'x': '1.234,5' is not a number; use one decimal mark"},
      {"t,x,y\n1403715574907,2,3\n", "a.csv:2: column 't': '1403715574907' is too large for seconds"},
      {"t [h],x,y\n1,2,3\n", "a.csv:2: column 't': '1' has the unit 'h'"},
      {"t,x,y\n1,2,3" + std::string(20'000, ',') + "\n", "a.csv:2: has more than the limit of 10000 columns"},
  };
  for (const auto& [text, start] : cases) CHECK(refusal_of(text).substr(0, start.size()) == start);
}

TEST_CASE("columns may be optional, have other names, and hold text, whole numbers or degrees") {
  const std::vector<Column> columns{{.name = "t", .optional = true}, {"shoulder_pan"}, {"id", {"marker"}}};
  const Table named = Table::parse("a", "Marker,Shoulder Pan [deg],t\n7.0,90,\n", columns);
  CHECK(!named.has("t"));
  CHECK(named.integer(0, "id") == 7);
  CHECK(named.number(0, "shoulder_pan") == doctest::Approx(std::numbers::pi / 2));
  CHECK(Table::parse("a", "1 2 3", columns).number(0, "t") == 1.0);
  CHECK(Table::parse("a", "2 3", columns).integer(0, "id") == 3);
  CHECK_THROWS_WITH((void)Table::parse("a", "2 3.5", columns).integer(0, "id"),
                    "a:1: column 'id': '3.5' is not a whole number");
  CHECK_THROWS_WITH(Table::parse("a", "2 3", columns, Table::Header::required),
                    "a:1: a header must name the columns shoulder_pan, id");
  CHECK(Table::parse("a", "name,yaw_deg\n\"a \"\"b\"\"\",90", {{"name"}}).text(0, "name") == "a \"b\"");
  CHECK(Table::parse("a", "name;z\n0, b;\n1, c;2", {{"name"}, {"z"}}).text(0, "name") == "0, b");
  CHECK(Table::parse("a", "name,yaw_deg\nb,90", {{"yaw_deg"}}).number(0, "yaw_deg") == 90.0);
}

TEST_CASE("a unit is converted however it is spelt") {
  for (const std::string heading :
       {"w [deg/s]", "w [deg s^-1]", "w (°/sec)", "w [º/s]", "w_dps", "w_deg_s", "W (Degrees/second)"}) {
    CAPTURE(heading);
    CHECK(Table::parse("a", "n," + heading + "\n1,180", {{"w"}}).number(0, "w") == doctest::Approx(std::numbers::pi));
  }
  CHECK(Table::parse("a", "n,x [inches]\n1,10", {{"x"}}).number(0, "x") == doctest::Approx(0.254));
  CHECK(Table::parse("a", "n,x [m s^-2]\n1,10", {{"x"}}).number(0, "x") == 10.0);
  CHECK(Table::parse("a", "n,x [ms-1]\n1,10", {{"x"}}).number(0, "x") == 10.0);
}

TEST_CASE("a table's own columns are found, and one with decimal commas is not taken for two") {
  const auto names = [](const std::string& text) {
    std::string found;
    for (const FoundColumn& column : columns_in("a", text)) found += column.numeric ? column.name + ";" : "";
    return found;
  };
  CHECK(names("0,574\n0,084\n") == "column 1;");
  CHECK(names("0.574,\n0.084,\n") == "column 1;");
  CHECK(names("sep=;\n0.574\n0.084\n") == "column 1;");
  CHECK(names("t,rate\nabout 1,0.5\n2,0.6\n3,0.7\n") == "t;rate;");
  CHECK(names("rate\nn/a\n0.6\n0.7\n") == "rate;");
  CHECK(names("rate\n9,81\n9,79\n") == "rate;");
  CHECK(names("a,b\n9,81\n9,79\n") == "a;b;");
  CHECK(names("9,81\n12,79\n7,80\n") == "column 1;column 2;");
  CHECK_THROWS_WITH(names("9,81\n9,79\n"),
                    doctest::Contains("a:1: '9,81' may be one number with a decimal comma, or two"));
  CHECK(names("a\tnote\tb\tend\n1\t\t2\t\n") == "a;b;");
  CHECK(names("seconds,gyro\n1,0.5\n") == "seconds;gyro;");
  CHECK(names("a,b,note,c\n1,nan,x,\n2,3,y,4\n") == "a;b;c;");
  CHECK(Table::parse("a", "0,574\n0,084\n", {{"t"}}).number(1, "t") == 0.084);
}

TEST_CASE("stamps that a spreadsheet has rounded are refused") {
  Table table = txy("t,x,y\n1.40372E+18,1,2\n1.40372E+18,3,4\n");
  CHECK_THROWS_WITH(table.order_by_time("t"), doctest::Contains("a.csv:3: column 't': '1.40372E+18' repeats a stamp"));
}

TEST_CASE("stamps are exact to the nanosecond") {
  CHECK(stamp_ns("1403715524.907143168") == 1403715524907143168);
  CHECK(stamp_ns("1403715524907143169") == 1403715524907143169);
  CHECK(stamp_ns("1.403715529112143517e+09") == 1403715529112143517);
  CHECK(stamp_ns("-0.0000000015") == -2);
  CHECK(stamp_ns("25E-4") == 2'500'000);
  CHECK(stamp_ns("t [us]\n1403715524907143") == 1403715524907143000);
  CHECK(rc::check([](std::int64_t any) { return stamp_ns(seconds_text(Time(Duration(any / 4)))) == any / 4; }));
}

TEST_CASE("rows are put in the order of time, and repeats are dropped with a warning") {
  const std::string text = "t,x,y\n1,7,1\n2,7,2\n2,8,3\n2,7,4\n1.5,7,5\n";
  Table by_time = txy(text);
  by_time.order_by_time("t");
  REQUIRE(by_time.size() == 3);
  CHECK(by_time.number(1, "y") == 5.0);
  CHECK(by_time.number(2, "y") == 2.0);
  CHECK(by_time.origin(1).line == 6);
  CHECK(by_time.warnings().at(0).starts_with("a.csv:6: time goes back"));
  CHECK(by_time.warnings().at(1) == "a.csv:4: this row repeats a time stamp and is dropped (2 of 5 rows are)");
  Table by_key = txy(text);
  by_key.order_by_time("t", "x");
  CHECK(by_key.size() == 4);
}

TEST_CASE("any garbled table is read or refused in one line that names the file") {
  constexpr std::string_view kMarks = "\n\t ,;\"#[]().-e09tx";
  Random random(3);
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text = trial % 2 == 0 ? "title\nt [s],x,y\n0.5,\"1.25\",-2\n1,3,4\n" : "# t x y\n0.5 1 2\n1 3 4\n";
    for (int slip = 0; slip < 3; ++slip)
      text.replace(random() % text.size(), random() % 2, 1, kMarks[random() % kMarks.size()]);
    const std::string outcome = refusal_of(text);
    REQUIRE((outcome == "accepted" || (outcome.starts_with("a.csv") && outcome.find('\n') == std::string::npos)));
  }
}

TEST_CASE("a trajectory reads back exactly, and must have unit quaternions") {
  const Scratch scratch;
  const std::vector<PoseRecord> poses{{Time(-1ns), {0.1, 1e-20, 3.0}},
                                      {Time(1403715524907143168ns), {}, {0.5, 0.5, -0.5, 0.5}}};
  write_trajectory(scratch / "a.tum", poses);
  const TrajectoryFile file = read_trajectory(scratch / "a.tum");
  REQUIRE(file.poses.size() == 2);
  for (std::size_t row = 0; row < 2; ++row) CHECK(tum_row(file.poses[row]) == tum_row(poses[row]));
  CHECK(file.warnings.empty());
  CHECK_THROWS_WITH(read_trajectory(scratch.write("b", "1 0 0 0 0 0 0 0\n")), doctest::Contains("b:1: the quaternion"));
}

TEST_CASE("a pose between two lies on the line and on the shorter arc") {
  const double half = std::numbers::sqrt2 / 2;
  const std::vector<PoseRecord> poses{{Time(1s)}, {Time(5s), {4.0, 0.0, -8.0}, {0.0, 0.0, -half, -half}}};
  const PoseRecord pose = pose_at(poses, Time(2s)).value();
  CHECK((pose.position_m == std::array{1.0, 0.0, -2.0}));
  CHECK(pose.quaternion[2] == doctest::Approx(std::sin(std::numbers::pi / 16)));
  CHECK(pose.quaternion[3] == doctest::Approx(std::cos(std::numbers::pi / 16)));
  CHECK(pose_at(poses, Time(1s), 1s).has_value());
  CHECK(!pose_at(poses, Time(2s), 1s));
  CHECK(!pose_at(poses, Time(1s - 1ns)));
  CHECK(!pose_at(poses, Time(5s + 1ns)));
}

TEST_CASE("published trajectories are read" * doctest::skip(!have_data())) {
  const PoseRecord euroc = read_trajectory(data_path("trajectories/euroc-v102/V102_groundtruth.csv")).poses.front();
  CHECK(euroc.time.time_since_epoch().count() == 1403715524907143168);
  CHECK(euroc.position_m[0] == 0.515356);
  CHECK(euroc.quaternion[3] == doctest::Approx(0.161996));
  CHECK(read_trajectory(data_path("trajectories/tum-fr1-xyz/freiburg1_xyz-groundtruth.txt")).poses.size() == 3000);
  CHECK(read_trajectory(data_path("hand-eye/eth-robot-arm/hand_B_H.csv")).poses.front().position_m[0] ==
        0.617706133479);
}

}  // namespace hil::test
