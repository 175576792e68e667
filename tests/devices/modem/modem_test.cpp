#include <doctest/doctest.h>
#include <rapidcheck.h>

#include "devices/modem/device.h"
#include "devices/modem/protocol.h"
#include "devices/world/acoustic_peer.h"
#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"
#include "hil/device/modem_sample.h"
#include "hil/log/cdr_writer.h"
#include "tests/devices/contract.h"

namespace hil::test {
namespace {

namespace modem = devices::modem;

/// A vehicle that draws away at 1 m/s, so that a range tells when it was measured.
class RecedingPeer final : public Plant, public devices::AcousticPeer {
 public:
  [[nodiscard]] Duration step() const override { return 2ms; }
  void advance(Time /*now*/) override {}
  [[nodiscard]] double range_m(Time time) const override { return 3.0 + to_seconds(time); }
  [[nodiscard]] Eigen::Matrix3d attitude(Time /*time*/) const override {
    return estimation::rotation_by({0.2, -0.3, 2.5});
  }
};

Subject modem_subject(const std::string& yaml = "") {
  return {devices::nmea_modem(), "model: nmea-modem\n" + yaml, [](Board& board) {
            auto peer = std::make_unique<RecedingPeer>();
            board.post<devices::AcousticPeer>(kRole, *peer);
            return peer;
          }};
}

std::vector<modem::Sentence> sentences_of(const std::vector<std::string_view>& pieces, modem::Parser& parser) {
  std::vector<modem::Sentence> sentences;
  for (const std::string_view piece : pieces) {
    Bytes bytes = as_bytes(piece);
    while (const auto found = parser.next(bytes)) sentences.push_back(found->sentence);
  }
  return sentences;
}

std::string with_checksum(std::string_view body) {
  unsigned sum = 0;
  for (const char letter : body) sum ^= static_cast<unsigned>(letter);
  return fmt::format("${}*{:02X}\r\n", body, sum);
}

std::string draw_fixes(std::vector<modem::Sentence>& sentences) {
  const auto draw = [](int low, int high, double per_unit) { return *rc::gen::inRange(low, high) / per_unit; };
  std::string stream;
  for (unsigned number = 0; number < 5; ++number) {
    modem::Fix fix{.address = 7, .number = number, .age_ms = *rc::gen::inRange(0U, 60'000U)};
    if (*rc::gen::arbitrary<bool>()) fix.range_m = draw(0, 20'000'000, 1000.0);
    if (*rc::gen::arbitrary<bool>()) fix.angles = {draw(-18000, 18000, 100.0), -12.5, draw(0, 36000, 100.0)};
    sentences.emplace_back(fix);
    stream += modem::encode(fix).view();
  }
  return stream;
}

TEST_CASE("the modem's driver keeps the contract") {
  // The contract's time limits are those of a device that reports several times a second.
  check_driver_contract(modem_subject("period_s: 0.1\nemulator: {latency_s: 0.05, jitter_s: 0.01, lost_fraction: 0}"));
}

TEST_CASE("the modem's sentences are those of the manual") {
  CHECK(modem::encode(modem::Call{1, 1000}).view() == "$PHILC,1,1000*6E\r\n");
  const modem::Fix fix{1, 42, 480, 1.503, modem::MarineAngles{-0.4, 1.25, 87.1}};
  CHECK(modem::encode(fix).view() == "$PHILR,1,42,480,1.503,-0.40,1.25,87.10*4E\r\n");
  CHECK(modem::encode(modem::Fix{1, 43, 500}).view() == "$PHILR,1,43,500,,,,*60\r\n");

  modem::Parser parser;
  const std::string lenient = with_checksum("PHILR,001,42,480,1.503,-.4,+1.25,087.1,later field");
  const auto read = sentences_of({"$GPGLL,4916.45,N,12311.12,W,225444,A,*1D\n", lenient}, parser);
  CHECK((read == std::vector<modem::Sentence>{fix}));
  CHECK(parser.bad_frames() == 0);
}

TEST_CASE("a modem's sentence with a field that makes no sense is a bad frame") {
  for (const char* body : {"PHILR,1,42,480,nan,0,0,0", "PHILR,1,42,480,-1,0,0,0", "PHILR,1,42,480,1,0,91,0",
                           "PHILR,1,42,480,1,0,,0", "PHILR,1,42,480,1", "PHILR,1,42,,1,0,0,0", "PHILC,256,1000",
                           "PHILR,1,42,99999999999999999999,1,0,0,0", "PHILR,1,42,480,1m,0,0,0"}) {
    CAPTURE(body);
    modem::Parser parser;
    CHECK(sentences_of({with_checksum(body)}, parser).empty());
    CHECK(parser.bad_frames() == 1);
  }
}

TEST_CASE("the modem's angles are a seaman's") {
  const Eigen::Matrix3d north_bow_up = modem::MarineAngles{0.0, 30.0, 0.0}.attitude();
  CHECK(north_bow_up.col(0).isApprox(Eigen::Vector3d(0.0, std::sqrt(0.75), 0.5)));
  const Eigen::Matrix3d east_starboard_down = modem::MarineAngles{90.0, 0.0, 90.0}.attitude();
  CHECK(east_starboard_down.col(0).isApprox(Eigen::Vector3d::UnitX()));
  CHECK(east_starboard_down.col(1).isApprox(Eigen::Vector3d::UnitZ()));
}

TEST_CASE("the modem's parser gives the same for any split, and finds its way after garbage") {
  CHECK(rc::check([](const std::vector<unsigned>& cuts, const std::string& garbage) {
    std::vector<modem::Sentence> sent;
    const std::string stream = garbage + draw_fixes(sent);
    modem::Parser parser;
    RC_ASSERT(sentences_of(pieces_of(stream, cuts), parser) == sent);
  }));
}

TEST_CASE("the modem reports about once a second, late, and not always; and its stamps are those of the ranges") {
  DeviceBench bench(modem_subject("emulator: {range_sigma_m: 0, attitude_sigma_deg: 0, sound_speed_error: 0}"));
  const std::vector<ModemSample> samples = bench.collect<ModemSample>(100s);
  CHECK(samples.size() > 70);
  CHECK(samples.size() < 95);
  CHECK(bench->status().latency_sum / samples.size() > 500ms);
  for (const ModemSample& sample : samples) {
    CHECK(std::abs(sample.range_m.value() - RecedingPeer().range_m(sample.time)) < 0.005);
    const Eigen::Quaterniond attitude(sample.attitude.value().data());
    CHECK(attitude.angularDistance(Eigen::Quaterniond(RecedingPeer().attitude({}))) < estimation::radians(0.02));
  }
  CHECK(bench.allocations() == 0);
}

TEST_CASE("at its own pace the modem comes back from each fault") {
  for (const char* fault : {"silence@3+6", "unplug@3+2", "frozen@3+6", "occlusion@3+6", "corrupt=0.2@3+6"}) {
    CAPTURE(fault);
    DeviceBench bench(modem_subject("emulator: {lost_fraction: 0}"), {.faults = {fault}});
    bench.run(12s);
    CHECK(bench->ready());
    CHECK(bench.now() - bench->status().last_sample < 1700ms);
  }
}

TEST_CASE("a silent modem, a frozen one, and a vehicle that does not answer are told apart") {
  const auto problem_of = [](const std::string& yaml, const std::vector<std::string>& faults) {
    DeviceBench bench(modem_subject(yaml), {.faults = faults});
    bench.run(8s);
    CHECK(bench->status().last_sample < Time(3s));
    return bench->problem();
  };
  CHECK(contains(problem_of("", {"silence@3"}), "power and cable"));
  CHECK(contains(problem_of("", {"frozen@3"}), "frozen"));
  CHECK(contains(problem_of("address: 2", {}), "vehicle 2 does not answer"));
}

TEST_CASE("a modem of another version, or one that cannot do as asked, is refused") {
  for (const auto& [body, cause] : {std::pair("PHILA,2,1,1000,x", "version 2"), {"PHILA,1,1,4000,x", "every 4 s"}}) {
    DeviceBench bench(modem_subject(), {.faults = {"silence@0"}});
    bench.run(100ms);
    bench->driver().receive(0, as_bytes(with_checksum(body)), bench.now());
    CHECK(bench->failed());
    CHECK(contains(bench->problem(), cause));
  }
}

TEST_CASE("a modem's sample comes back from the log as it was") {
  for (const ModemSample& sample : {ModemSample{Time(3s), 1.5, {}}, {Time(4s), {}, std::array{0.0, 0.6, 0.0, 0.8}}}) {
    std::array<std::uint8_t, 128> memory{};
    CdrWriter writer(memory);
    Format<ModemSample>::encode(sample, "modem", writer);
    const ModemSample read = Format<ModemSample>::decode(writer.bytes());
    CHECK((read.time == sample.time && read.range_m == sample.range_m && read.attitude == sample.attitude));
  }
}

}  // namespace
}  // namespace hil::test
