#include <iterator>
#include <numeric>
#include <sstream>

#include <doctest/doctest.h>
#include <fmt/core.h>
#include <rapidcheck.h>

#include "devices/hokuyo/recording.h"
#include "devices/transport/emulator_server.h"
#include "tests/devices/raft_devices.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

namespace urg = devices::hokuyo;
using Millimetres = std::vector<std::uint32_t>;

std::string scan_reply(std::string_view echo, std::uint32_t clock_ms, const Millimetres& ranges, std::size_t width) {
  std::string reply = std::string(echo) + "\n00P\n";
  urg::append_clock(reply, clock_ms);
  urg::append_ranges(reply, ranges, width);
  return reply + "\n";
}

std::vector<Millimetres> scans_of(const std::vector<std::string_view>& pieces) {
  std::vector<Millimetres> scans;
  urg::Framer framer;
  urg::Scan scan;
  for (std::string_view piece : pieces) {
    while (const auto frame = framer.next(piece)) {
      const auto reply = urg::parse_reply(*frame);
      if (reply && urg::decode_scan(reply->data, 3, scan)) {
        scans.emplace_back(scan.ranges_mm.begin(), scan.ranges_mm.end());
      }
    }
  }
  return scans;
}

std::vector<Millimetres> play(const std::filesystem::path& recording, Duration duration) {
  DeviceBench bench(hokuyo_subject(), {.may_move = false, .recording = recording});
  std::vector<Millimetres> scans;
  for (const ScanSample& sample : bench.collect<ScanSample>(duration)) {
    Millimetres& scan = scans.emplace_back();
    for (const float range : sample.ranges_m) scan.push_back(static_cast<std::uint32_t>(std::lround(range * 1000.0)));
  }
  return scans;
}

std::string row_of(std::uint32_t mm, std::size_t count, char separator) {
  std::string row = std::to_string(mm);
  while (--count > 0) row += separator + std::to_string(mm);
  return row;
}

}  // namespace

TEST_CASE("SCIP: golden bytes") {
  const std::string wide = "GD0384038601\n00P\nm2@0?\n0?X1Dh000d\n\n";
  CHECK(scan_reply("GD0384038601", 16'000'000, {1000, 5432, 0}, 3) == wide);
  CHECK(scan_reply("GS0384038601", 16'000'000, {1000, 5432, 0}, 2) == "GS0384038601\n00P\nm2@0?\n?Xoo00E\n\n");
  urg::Scan scan;
  REQUIRE(urg::decode_scan(urg::parse_reply(wide)->data, 3, scan));
  CHECK(scan.clock_ms == 16'000'000);
  CHECK(Millimetres(scan.ranges_mm.begin(), scan.ranges_mm.end()) == Millimetres{1000, 5432, 0});

  CHECK(urg::info_value("DMIN:20;4\nARES:1024;\\\n", "ARES") == "1024");
  CHECK(!urg::info_value("ARES:1025;\\\n", "ARES"));
  CHECK(urg::parse_reply("SCIP2.0\n0\n\n"));
  CHECK(!urg::parse_reply("BM\n02Q\n\n"));
}

TEST_CASE("SCIP: properties") {
  const auto draw_ranges = [] {
    return *rc::gen::container<Millimetres>(*rc::gen::inRange(1, 700), rc::gen::inRange<std::uint32_t>(0, 1U << 18U));
  };
  CHECK(rc::check("any split gives the same scans", [&](const std::vector<unsigned>& cuts) {
    const std::vector<Millimetres> scans{draw_ranges(), draw_ranges()};
    const std::string stream = scan_reply("GD", 1, scans[0], 3) + scan_reply("GD", 2, scans[1], 3);
    RC_ASSERT(scans_of(pieces_of(stream, cuts)) == scans);
  }));
  CHECK(rc::check("garbage costs one scan at most", [](const std::string& garbage, std::uint8_t repeats) {
    std::string stream;
    for (int n = 0; n < repeats; ++n) stream += garbage;
    stream += scan_reply("GD", 1, {1}, 3) + scan_reply("GD", 2, {2}, 3);
    const auto scans = scans_of({stream});
    RC_ASSERT((!scans.empty() && scans.back() == Millimetres{2}));
  }));
  CHECK(rc::check("one damaged byte never changes a range", [&](unsigned where) {
    const Millimetres ranges = draw_ranges();
    std::string reply = scan_reply("GD", 1, ranges, 3);
    char& victim = reply[where % reply.size()];
    victim = static_cast<char>(victim ^ *rc::gen::inRange(1, 256));
    for (const Millimetres& scan : scans_of({reply})) RC_ASSERT((scan == ranges || scan.size() != ranges.size()));
  }));
}

TEST_CASE("the emulated URG answers as the specification says") {
  RawClient client(hokuyo_subject());
  const std::vector<std::pair<std::string, std::string>> exchange{{"SCIP2.0", "0Ee"},
                                                                  {"XX", "0Ee"},
                                                                  {"GD0044072501", "10Q"},
                                                                  {"BM;tag", "00P"},
                                                                  {"BM", "02R"},
                                                                  {"BM;bad!", "0Hh"},
                                                                  {"BM;12345678901234567", "0Gg"},
                                                                  {"GDx044072501", "01Q"},
                                                                  {"GD0044x72501", "02R"},
                                                                  {"GD00440725x1", "03S"},
                                                                  {"GD0044076901", "04T"},
                                                                  {"GD0044004301", "05U"},
                                                                  {"MD0044072501x00", "06V"},
                                                                  {"MD00440725010x0", "07W"},
                                                                  {"MD004407250100", "0Cc"},
                                                                  {"CR00", "03S"},
                                                                  {"CR11", "02R"},
                                                                  {"CR05", "00P"},
                                                                  {"HS0", "02R"},
                                                                  {"HS1", "00P"},
                                                                  {"SS019200", "03S"},
                                                                  {"SS012345", "02R"},
                                                                  {"SS115200", "00P"},
                                                                  {"TM1", "04T"},
                                                                  {"TM2", "03S"},
                                                                  {"TM0", "00P"},
                                                                  {"TM0", "02R"},
                                                                  {"TM3", "01Q"},
                                                                  {"TM2", "00P"},
                                                                  {"RS", "00P"},
                                                                  {"QT", "00P"}};
  for (const auto& [request, status] : exchange) {
    CHECK(client.ask(request + "\r\n") == fmt::format("{}\n{}\n\n", request, status));
  }
  CHECK(contains(client.ask("II\n"), "\nLASR:OFF;7\n"));
  CHECK(contains(client.ask("PP\n"), "\nSCAN:600;e\n"));
}

TEST_CASE("the emulated URG counts, skips and clusters scans") {
  RawClient client(hokuyo_subject("emulator: {noise_m: 0, lost_share: 0}"));
  const std::string stream = client.ask("MD0040004902102;t\n", 1s);
  CHECK(stream.starts_with("MD0040004902102;t\n00P\n\nMD0040004902101;t\n99b\n"));
  CHECK(contains(stream, "MD0040004902100;t\n99b\n"));
  CHECK(scans_of({stream}) == std::vector<Millimetres>(2, {19, 19, 957, 963, 969}));
  const auto& measured = client.plant<SimpleWorld>().measured;
  CHECK(to_seconds(measured[1] - measured[0]) == doctest::Approx(0.2).epsilon(1e-4));
  CHECK(client.ask("GS0384038401\n") == "GS0384038401\n10Q\n\n");
  client.ask("BM\n");
  CHECK(contains(client.ask("GS0384038401\n", 200ms), "\nO@?\n\n"));
}

TEST_CASE("the driver gives the scene, with the noise and the lost beams of the real unit") {
  DeviceBench bench(hokuyo_subject("emulator: {starts_in_scip1: true}"));
  const auto scans = bench.collect<ScanSample>(3s);
  REQUIRE(scans.size() >= 24);
  double beams = 0.0;
  double lost = 0.0;
  double squares = 0.0;
  for (const ScanSample& scan : scans) {
    REQUIRE(scan.ranges_m.size() == 682);
    double angle = scan.first_angle_rad;
    for (const float range : scan.ranges_m) {
      ++(range < scan.min_range_m ? lost : beams);
      if (range >= scan.min_range_m) squares += std::pow(range - (2.0 + 0.5 * angle), 2);
      angle += scan.angle_step_rad;
    }
  }
  CHECK(std::abs(std::sqrt(squares / beams) - 0.0033) < 1e-4);
  CHECK(std::abs(lost / (lost + beams) - 0.02) < 0.004);
  CHECK(std::abs(scans[0].first_angle_rad + 2.08621) < 1e-5);
}

TEST_CASE("stamps stay even and true through the wrap of the scanner's clock, and through a jump") {
  // At 0xFFFF00 ms the wrap falls in the first scans; the second start puts it in mid-stream.
  for (const char* start : {"16776.96", "16774.0"}) {
    DeviceBench bench(hokuyo_subject(fmt::format("emulator: {{clock_start_s: {}}}", start)),
                      {.faults = {"clock_jump=-3@5+2"}});
    const auto scans = bench.collect<ScanSample>(9s);
    REQUIRE(scans.size() > 85);
    const auto& truth = bench.plant<SimpleWorld>().measured;
    for (std::size_t n = 0; n < scans.size(); ++n) CHECK(std::chrono::abs(scans[n].time - truth[n]) < 1200us);
  }
}

TEST_CASE("a scanner on RS-232 needs the right rate") {
  DeviceBench right(hokuyo_subject("restart_after_s: 3\nlatency_s: 1.114\nemulator: {interface: rs232}"));
  CHECK(right.collect<ScanSample>(6s).size() >= 3);
  DeviceBench wrong(hokuyo_subject("baud: 115200\nemulator: {interface: rs232}"));
  CHECK(wrong.collect<ScanSample>(3s).empty());
  CHECK(contains(wrong->problem(), "115200"));
}

TEST_CASE("recordings are played once, from their first scan") {
  const Scratch scratch;
  const std::vector<Millimetres> both{Millimetres(682, 7), Millimetres(682, 1234)};
  CHECK(play(scratch.write("rows.txt", "# mm\n" + row_of(7, 682, ' ') + "\r\n" + row_of(1234, 682, '\t')), 6s) == both);
  CHECK(play(scratch.write("timed.csv", "t,a,b\n0.1," + row_of(7, 682, ',') + "\n0.2," + row_of(1234, 682, ',')), 1s) ==
        both);
  CHECK(urg::read_recording(scratch.write("a.csv", "Tank 2\nEast wall\n\n0,1;" + row_of(7, 682, ';'))).at(0)[681] == 7);
  std::string names;
  std::string metres;
  for (int beam = 681; beam >= 0; --beam) {
    names += fmt::format("R{} [m];", beam);
    metres += fmt::format("\"1,{:03}\";", beam);
  }
  const auto reversed = urg::read_recording(scratch.write("b.csv", fmt::format("{}t\n{}0,1", names, metres))).at(0);
  CHECK(reversed.front() == 1000);
  CHECK(reversed.back() == 1681);

  {
    Recorder recorder;
    const auto topic = recorder.topic<ScanSample>("/scan");
    recorder.open(scratch / "log.mcap", Recorder::Writing::between_ticks);
    for (const float range : {0.007F, 1.234F}) {
      ScanSample sample;
      sample.ranges_m.assign(682, range);
      topic.publish(sample);
    }
    recorder.close();
  }
  CHECK(play(scratch / "log.mcap", 1s) == both);

  const auto refuses = [&](const std::string& contents, const char* message) {
    CHECK_THROWS_WITH_AS(urg::read_recording(scratch.write("bad", contents)), doctest::Contains(message), InputError);
  };
  refuses("\n" + row_of(7, 600, ' '), "bad:2: a scan is 682 ranges");
  refuses(row_of(7, 681, ' ') + " 1.5", "bad:1: '1.5' is not a range");
  refuses("# nothing\n", "holds no scans");
}

TEST_CASE("the real capture is decoded, and the emulator answers as the real unit did" * doctest::skip(!have_data())) {
  const auto path = data_path("laser/urg04lx-capture/urg04lx_rx.bin");
  const auto scans = play(path, 1s);
  REQUIRE(scans.size() == 1);
  CHECK(std::accumulate(scans[0].begin(), scans[0].end(), 0U) == 656'336);
  CHECK(scans[0][384 - 44] == 4152);

  const std::string real = contents_of(path);
  RawClient client(hokuyo_subject(), {.recording = path});
  client.ask("BM\n");
  for (const char* request : {"PP\n", "BM\n", "CR00\n"}) CHECK(contains(real, client.ask(request)));
  // All but the clock's line.
  CHECK(real.ends_with(client.ask("GD0044072501\n", 200ms).substr(23)));
}

TEST_CASE("every range of the Mines run comes through unchanged" * doctest::skip(!have_data())) {
  const auto path = data_path("laser/mines-urg04lx/exp1.dat");
  std::vector<Millimetres> expected;
  std::istringstream file(contents_of(path));
  for (std::string line; std::getline(file, line);) {
    // A double space parts the ranges from the fields before them.
    std::istringstream ranges(line.substr(line.find("  ")));
    expected.emplace_back(std::istream_iterator<std::uint32_t>(ranges), std::istream_iterator<std::uint32_t>());
  }
  REQUIRE(expected.size() == 756);
  CHECK((play(path, 82s) == expected));
}

TEST_CASE("MRPT's driver reads the emulated URG" *
          doctest::skip(!std::filesystem::exists(program_path("mrpt_client")))) {
  const Scratch scratch;
  Simulation simulation = simulate(hokuyo_subject("emulator: {noise_m: 0, lost_share: 0}"));
  const RealClock clock;
  const devices::EmulatorServer server(simulation, clock, scratch / "ports");
  const Finished client = Process({program_path("mrpt_client"), server.address(kRole, 0)}).wait();
  REQUIRE_MESSAGE(client.status == 0, client.out, client.err);
  CHECK(contains(client.out, "beams 682 first 0.957 front 2.000 last 3.046"));
}

}  // namespace hil::test
