#include <doctest/doctest.h>

#include "estimation/beacons/blink_reader.h"
#include "tests/estimation/beacons/scene.h"
#include "tests/support/allocations.h"

namespace hil::test::beacons {
namespace {

constexpr int kCodeBits = 10;
/// The last is another target's.
constexpr std::array<std::uint64_t, 5> kCodes{0b0000011111, 0b0010110111, 0b0101010111, 0b0001101101, 0b0011001111};

Layout coded_layout() {
  std::vector<Beacon> beacons(4);
  for (std::size_t i = 0; i < 4; ++i) {
    beacons[i] = {.position_m = hull_layout()[i].position_m, .code = {kCodes[i], kCodeBits}};
  }
  return Layout(beacons);
}

struct Filming {
  double pictures_per_bit = 2.3;
  double exposure_bits = 0.3;
  double dropped = 0.0;
  double dim = 0.4;
};

struct Tally {
  int lights = 0;
  int right = 0;
  int wrong = 0;

  void add(int name, int truth, bool settled) {
    wrong += name != Light::kUnnamed && name != truth ? 1 : 0;
    if (!settled || truth < 0) return;
    ++lights;
    right += name == truth ? 1 : 0;
  }
};

/// Of the beacon's light that an exposure catches. Each beacon has a clock of its own.
double exposed(const Filming& filming, std::size_t beacon, double at_bits) {
  constexpr int kSlices = 10;
  double sum = 0.0;
  for (int slice = 0; slice < kSlices; ++slice) {
    const double at = 1.003 * at_bits + 3.37 * static_cast<double>(beacon) + filming.exposure_bits * slice / kSlices;
    sum += (kCodes[beacon] >> static_cast<int>(at) % kCodeBits & 1U) != 0 ? 1.0 : filming.dim;
  }
  return sum / kSlices;
}

/// Five blinking lights and a steady one, seen by a camera that shakes. The first three periods are not counted.
Tally film(const Filming& filming) {
  constexpr double kBitS = 0.1;
  Random random(1);
  BlinkReader reader(coded_layout(), {.bit_s = kBitS});
  Tally tally;
  for (int picture = 0; picture < 20 * kCodeBits * filming.pictures_per_bit; ++picture) {
    if (random.chance(filming.dropped)) continue;
    const double at_bits = picture / filming.pictures_per_bit;
    std::vector<Light> lights;
    std::vector<int> truths;
    for (int i = 0; i < 6; ++i) {
      const double brightness = (i < 5 ? exposed(filming, i, at_bits) : 1.0) * (100.0 + 30.0 * i + random.normal(3.0));
      if (brightness < 15.0) continue;
      const Eigen::Vector2d pixel(300.0 + 47.0 * i + 60.0 * std::sin(0.15 * at_bits), 200.0 + 11.0 * (i * i % 7));
      lights.push_back({pixel, brightness});
      truths.push_back(i < 4 ? i : Light::kForeign);
    }
    const AllocationCounter allocations;
    reader.name(at_bits * kBitS, lights);
    CHECK(allocations.count() == 0);
    for (std::size_t i = 0; i < lights.size(); ++i) tally.add(lights[i].name, truths[i], at_bits >= 3 * kCodeBits);
  }
  return tally;
}

TEST_CASE("blink codes are read by a camera that is not synchronised, and drops pictures") {
  for (const Filming& filming :
       {Filming{}, Filming{.dropped = 0.25}, Filming{.exposure_bits = 0.43, .dropped = 0.1, .dim = 0.0},
        Filming{.pictures_per_bit = 1.07, .exposure_bits = 0.05, .dropped = 0.1}, Filming{.pictures_per_bit = 12.0}}) {
    CAPTURE(filming.pictures_per_bit);
    CAPTURE(filming.dropped);
    const Tally tally = film(filming);
    CHECK(tally.wrong == 0);
    CHECK(tally.right > 0.95 * tally.lights);
  }
}

TEST_CASE("another target's code is known as foreign after two periods, and a steady light has no name") {
  const CodeBook book(coded_layout());
  std::vector<Glimpse> foreign;
  std::vector<Glimpse> steady;
  for (int i = 0; i < 4 * kCodeBits; ++i) {
    foreign.push_back({0.5 * i, exposed({}, 4, 0.5 * i)});
    steady.push_back({0.5 * i, i >= 10 && i < 20 ? 0.0 : 1.0 + 0.01 * (i % 3)});
  }
  CHECK(book.read(std::span(foreign).first(25), Light::kUnnamed) == Light::kUnnamed);
  CHECK(book.read(foreign, 1) == Light::kForeign);
  CHECK(book.read(steady, Light::kUnnamed) == Light::kUnnamed);
}

TEST_CASE("codes that differ only in where they begin are refused") {
  const std::vector<Beacon> beacons{{.position_m = {0, 0, 0}, .code = {0b0011, 4}},
                                    {.position_m = {1, 0, 0}, .code = {0b1001, 4}}};
  CHECK_THROWS_WITH_AS(Layout{beacons}, doctest::Contains("repeated blink codes"), LayoutError);
}

}  // namespace
}  // namespace hil::test::beacons
