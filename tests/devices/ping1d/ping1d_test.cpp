#include <doctest/doctest.h>
#include <rapidcheck.h>

#include "devices/ping1d/device.h"
#include "devices/ping1d/protocol.h"
#include "hil/device/floor_samples.h"
#include "hil/score/statistics.h"
#include "tests/devices/contract.h"
#include "tests/devices/level_floor.h"
#include "tests/support/hex.h"

namespace hil::test {
namespace {

namespace ping = devices::ping1d;
using ping::Id;
using ping::message_of;

constexpr std::string_view kGoldenDistance =
    "42 52 18 00 BC 04 00 00 C4 09 00 00 64 00 32 00 07 00 00 00 00 00 00 00 88 13 00 00 02 00 00 00 73 03";
constexpr const char* kExactSounder = "emulator: {noise_share: 0, lost_share: 0}";

Subject sounder(const std::string& yaml = "") { return above_level_floor(devices::ping1d_altimeter(), yaml); }

std::string bytes_of(const ping::Message& message) {
  const ping::Frame frame = ping::encode(message);
  return {frame.begin(), frame.end()};
}

std::vector<ping::Message> messages_in(const std::vector<std::string_view>& pieces) {
  std::vector<ping::Message> messages;
  ping::Framer framer;
  for (const std::string_view piece : pieces) {
    Bytes bytes = as_bytes(piece);
    while (const auto message = framer.next(bytes)) messages.push_back(*message);
  }
  return messages;
}

void hand_to(DeviceBench& bench, const ping::Message& message) {
  bench->driver().receive(0, as_bytes(bytes_of(message)), bench.now());
}

}  // namespace

TEST_CASE("Ping: the driver keeps the contract") { check_driver_contract(sounder()); }
TEST_CASE("Ping: the driver keeps the contract with firmware that acknowledges nothing") {
  check_driver_contract(sounder("emulator: {acknowledges: false}"));
}

TEST_CASE("Ping: golden frames") {
  using Byte = std::uint8_t;
  const ping::Distance distance{2500, 100, 50, 7, 0, 5000, 2};
  const std::vector<std::pair<std::string_view, ping::Message>> golden{
      {"42 52 02 00 06 00 00 00 05 00 A1 00", message_of(Id::general_request, Id::protocol_version)},
      {"42 52 04 00 05 00 00 00 01 02 03 00 A3 00",
       message_of(Id::protocol_version, Byte{1}, Byte{2}, Byte{3}, Byte{0})},
      {"42 52 02 00 06 00 00 00 BB 04 5B 01", message_of(Id::general_request, Id::distance_simple)},
      {"42 52 00 00 BB 04 00 00 53 01", message_of(Id::distance_simple)},
      {"42 52 05 00 BB 04 00 00 C4 09 00 00 64 89 02", message_of(Id::distance_simple, 2500U, Byte{100})},
      {kGoldenDistance, ping::to_message(distance)},
      {"42 52 04 00 EA 03 00 00 60 E3 16 00 DE 02", message_of(Id::set_speed_of_sound, 1'500'000U)},
      {"42 52 02 00 01 00 00 00 EA 03 84 01", message_of(Id::ack, Id::set_speed_of_sound)},
      {"42 52 02 00 EC 03 00 00 64 00 E9 01", message_of(Id::set_ping_interval, std::uint16_t{100})},
      {"42 52 02 00 78 05 00 00 14 05 2C 01", message_of(Id::continuous_start, Id::profile)},
      {"42 52 02 00 79 05 00 00 14 05 2D 01", message_of(Id::continuous_stop, Id::profile)}};
  for (const auto& [hex, message] : golden) {
    INFO(std::string(hex));
    CHECK(bytes_of(message) == from_hex(hex));
    CHECK((messages_in({from_hex(hex)}) == std::vector{message}));
  }
  CHECK((ping::to_distance(ping::to_message(distance)) == distance));
  CHECK_FALSE(ping::to_distance(ping::to_message({.confidence_percent = 101})));
  CHECK_FALSE(ping::to_distance(message_of(Id::distance, 2500U)));
}

TEST_CASE("Ping: properties") {
  CHECK(rc::check("any split of garbage, a cut frame and whole ones gives the whole ones",
                  [](const std::string& garbage, const std::vector<unsigned>& cuts, std::uint32_t number) {
                    const ping::Message message = ping::to_message({.distance_mm = number, .ping_number = 0x5242});
                    const std::string frame = bytes_of(message);
                    std::string stream = garbage + frame.substr(0, number % 30);
                    // Enough to outlast the longest payload that a damaged length can announce.
                    for (int i = 0; i < 20; ++i) stream += frame;
                    RC_ASSERT(messages_in(pieces_of(stream, cuts)) == std::vector(20, message));
                  }));
  CHECK(rc::check("no damaged byte passes", [](std::size_t place) {
    std::string frame = from_hex(kGoldenDistance);
    frame[place % frame.size()] ^= static_cast<char>(*rc::gen::inRange(1, 256));
    RC_ASSERT(messages_in({frame}).empty());
  }));
}

TEST_CASE("Ping: the emulator answers golden requests") {
  RawClient client(sounder(kExactSounder));
  // The vendor's library opens with a break and a U.
  CHECK(client.ask(from_hex("00 55"), 300ms).empty());
  CHECK(client.ask(from_hex("42 52 04 00 EA 03 00 00 60 E3 16 00 DE 02")) ==
        from_hex("42 52 02 00 01 00 00 00 EA 03 84 01"));
  for (const char* request : {"42 52 02 00 06 00 00 00 BB 04 5B 01", "42 52 00 00 BB 04 00 00 53 01"}) {
    CHECK(client.ask(from_hex(request)).starts_with(from_hex("42 52 05 00 BB 04 00 00 C4 09 00 00")));
  }
  CHECK(client.ask(from_hex("42 52 02 00 06 00 00 00 BB 04 5B 02")).empty());

  const auto profiles = messages_in({client.ask(from_hex("42 52 02 00 78 05 00 00 14 05 2C 01"), 1050ms)});
  CHECK(profiles.size() >= 10);
  CHECK(profiles.back().payload.size() == 226);
  CHECK(profiles.back().payload[26 + 100] > 200);  // The echo, in the middle of a scan of 5 m.
  client.ask(from_hex("42 52 02 00 79 05 00 00 14 05 2D 01"), 100ms);
  CHECK(client.ask("", 500ms).empty());
}

TEST_CASE("Ping: the emulator takes a gain only in manual mode, and gives it back wider") {
  RawClient client(sounder());
  const auto answer_to = [&](const ping::Message& message) { return client.ask(bytes_of(message)); };
  const ping::Message set_gain = message_of(Id::set_gain, std::uint8_t{5});
  CHECK(answer_to(set_gain) == bytes_of(message_of(Id::nack, Id::set_gain)));
  answer_to(message_of(Id::set_mode_auto, std::uint8_t{0}));
  CHECK(answer_to(set_gain) == bytes_of(message_of(Id::ack, Id::set_gain)));
  CHECK(answer_to(message_of(Id::general_request, Id::gain)) == bytes_of(message_of(Id::gain, 5U)));
}

TEST_CASE("Ping: the driver scales a golden frame, and withholds its repeat") {
  DeviceBench bench(sounder(), {.faults = {"silence@0.35"}});
  bench.run(500ms);
  const std::uint64_t before = bench->status().samples;
  for (int i = 0; i < 2; ++i) bench->driver().receive(0, as_bytes(from_hex(kGoldenDistance)), bench.now());
  CHECK(bench->status().samples == before + 1);
  CHECK(contains(bench->problem(), "same ping"));
  const AltitudeSample& sample = *bench->find<Stream<AltitudeSample>>()->latest();
  CHECK(sample.distance_m == 2.5);
  CHECK(sample.confidence == 1.0);
}

TEST_CASE("Ping: samples come at the rate asked for, stamped when the sound met the floor") {
  DeviceBench bench(sounder(std::string("rate_hz: 20\n") + kExactSounder));
  bench.plant<LevelFloor>().altitude_m = 30.0;
  bench.run(1s);
  const std::vector<AltitudeSample> samples = bench.collect<AltitudeSample>(1s);
  CHECK(samples.size() == 20);
  for (const AltitudeSample& sample : samples) {
    CHECK(sample.distance_m == doctest::Approx(30.0));
    CHECK(std::ranges::any_of(bench.plant<LevelFloor>().measured,
                              [&](Time time) { return std::chrono::abs(time - sample.time) < 1ms; }));
  }
}

TEST_CASE("Ping: a wrong speed of sound scales the distance, and only the confidence tells of a lost echo") {
  DeviceBench bench(sounder("speed_of_sound_m_s: 1530\nemulator: {lost_share: 0.2}"), {.faults = {"occlusion@20"}});
  Statistics sure_m;
  for (const AltitudeSample& sample : bench.collect<AltitudeSample>(20s)) {
    if (sample.confidence > 0.5) sure_m.add(sample.distance_m);
  }
  CHECK(sure_m.count() > 130);
  CHECK(sure_m.count() < 185);
  CHECK(std::abs(*sure_m.mean() - 2.55) < 0.005);
  CHECK(std::abs(*sure_m.sigma() - 0.0127) < 0.003);

  bench.run(100ms);
  const std::vector<AltitudeSample> deaf = bench.collect<AltitudeSample>(1s);
  CHECK(deaf.size() == 10);
  CHECK(std::ranges::max(deaf, {}, &AltitudeSample::confidence).confidence < 0.5);
}

TEST_CASE("Ping: the driver names a Ping360, a setting that is not taken, and a wrong baud rate") {
  DeviceBench bench(sounder(), {.faults = {"silence@0"}});
  bench.run(100ms);
  const auto identify_as = [&](std::uint8_t type) {
    hand_to(bench, message_of(Id::device_information, type, std::uint8_t{1}, 0U));
  };
  SUBCASE("Ping360") {
    identify_as(2);
    CHECK(bench->failed());
    CHECK(contains(bench->problem(), "Ping360"));
  }
  SUBCASE("setting") {
    identify_as(ping::kEchosounder);
    hand_to(bench, message_of(Id::speed_of_sound, 340'000U));
    bench.run(600ms);
    CHECK(contains(bench->problem(), "speed of sound"));
  }
  SUBCASE("baud rate") {
    bench->driver().receive(0, as_bytes(std::string(200, '\xF8')), bench.now());
    bench.run(600ms);
    CHECK(contains(bench->problem(), "baud rate"));
  }
}

}  // namespace hil::test
