#include <numbers>

#include "estimation/geometry/rotation_vector.h"
#include "hil/base/random.h"
#include "hil/files/table.h"
#include "tests/cli/calibrating.h"

namespace hil::test {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// An IMU that is turned by hand from rest to rest, at 50 Hz.
struct HandTurned {
  std::uint64_t seed = 1;
  int poses = 24;
  bool only_about_z = false;
  double accel_unit = 1.0;
  double gyro_unit = 1.0;
  double gyro_late_s = 0.0;
  Matrix3d gyro_axes = Matrix3d::Identity();
  double accel_step = 1e-6;
  double gyro_step = 1e-6;

  Random random{seed, "hand"};
  Vector3d accel_bias = draw(0.2);
  Vector3d gyro_bias = draw(0.03);
  Matrix3d accel_matrix = near_identity().triangularView<Eigen::Upper>();
  Matrix3d gyro_matrix = near_identity();

  Vector3d draw(double sigma) { return {random.normal(sigma), random.normal(sigma), random.normal(sigma)}; }
  static Vector3d rounded(const Vector3d& value, double step) { return step * (value / step).array().round(); }
  Matrix3d near_identity() {
    return Matrix3d::Identity() + (Matrix3d() << draw(0.02), draw(0.02), draw(0.02)).finished();
  }

  /// The arguments of the command.
  std::vector<std::string> write(const Scratch& folder) {
    constexpr double kStepS = 0.02;
    const Matrix3d to_accel = accel_unit * accel_matrix.inverse();
    const Matrix3d to_gyro = gyro_unit * gyro_axes * gyro_matrix.inverse();
    std::string accel;
    std::string gyro;
    Vector3d up = Vector3d::UnitZ();
    double time_s = 1000.0;
    const auto sample = [&](const Vector3d& felt, const Vector3d& rate) {
      accel +=
          fmt::format("{:.2f} {:.6f}\n", time_s,
                      fmt::join(rounded(to_accel * felt + accel_unit * (accel_bias + draw(0.01)), accel_step), " "));
      gyro += fmt::format("{:.2f} {:.6f}\n", time_s + gyro_late_s,
                          fmt::join(rounded(to_gyro * rate + gyro_unit * (gyro_bias + draw(0.002)), gyro_step), " "));
      time_s += kStepS;
    };
    for (int pose = 0; pose < poses; ++pose) {
      const Vector3d turn = random.uniform(1.0, 2.5) * (only_about_z ? Vector3d::UnitZ() : draw(1.0).normalized());
      for (int step = 0; pose > 0 && step < 75; ++step) {
        const double phase = 2.0 * std::numbers::pi * step / 75;
        const double done = (phase - std::sin(phase)) / (2.0 * std::numbers::pi);
        sample(9.81 * (estimation::rotation_by(-done * turn) * up) + std::sin(phase) * draw(0.3),
               (1.0 - std::cos(phase)) / (75 * kStepS) * turn);
      }
      if (pose > 0) up = estimation::rotation_by(-turn) * up;
      for (int step = 0; step < 100; ++step) sample(9.81 * up, Vector3d::Zero());
    }
    return {"imu",       "--accel", folder.write("accel.txt", accel), "--gyro", folder.write("gyro.txt", gyro),
            "--gravity", "9.81"};
  }
};

TEST_CASE("an IMU turned by hand is calibrated within its sigmas") {
  SigmaTally tally;
  for (int seed = 1; seed <= calibration_cases(5); ++seed) {
    const Scratch folder;
    HandTurned imu{.seed = static_cast<std::uint64_t>(seed)};
    const nlohmann::json result = calibrated(imu.write(folder));
    tally_values(tally, result, "accel_bias", calibration::as_list(imu.accel_bias));
    tally_values(tally, result, "gyro_bias", calibration::as_list(imu.gyro_bias));
    tally_values(tally, result, "accel_matrix", row_by_row(imu.accel_matrix));
    tally_values(tally, result, "gyro_matrix", row_by_row(imu.gyro_matrix));
    CHECK(result.at("still_poses") == 24);
    CHECK(result.at("errors").at("gravity_rms_m_s2").at("held_out") < 0.005);
  }
  tally.check("imu, by hand");
}

TEST_CASE("an IMU whose counts are coarser than its noise has all its poses found, and wider sigmas") {
  const Scratch folder;
  HandTurned imu{.accel_step = 0.1, .gyro_step = 0.016};
  const nlohmann::json result = calibrated(imu.write(folder));
  CHECK(result.at("still_poses") == 24);
  SigmaTally tally;
  tally_values(tally, result, "accel_bias", calibration::as_list(imu.accel_bias));
  tally_values(tally, result, "gyro_bias", calibration::as_list(imu.gyro_bias));
  tally_values(tally, result, "gyro_matrix", row_by_row(imu.gyro_matrix));
  tally.check("a coarse imu");
}

TEST_CASE("a gyro in deg/s, an accelerometer in g and clocks 0.5 s apart are each named, and so are all together") {
  constexpr double kDegrees = 180.0 / std::numbers::pi;
  for (int faults = 1; faults < 8; ++faults) {
    CAPTURE(faults);
    const Scratch folder;
    HandTurned imu{.poses = 12,
                   .accel_unit = (faults & 1) != 0 ? 1.0 / 9.80665 : 1.0,
                   .gyro_unit = (faults & 2) != 0 ? kDegrees : 1.0,
                   .gyro_late_s = (faults & 4) != 0 ? 0.5 : 0.0};
    const std::string message = calibration_refusal(imu.write(folder), 2);
    CAPTURE(message);
    CHECK((message.find("the accelerometer is in g") != std::string::npos) == ((faults & 1) != 0));
    CHECK((message.find("the gyro is in deg/s") != std::string::npos) == ((faults & 2) != 0));
    CHECK((message.find("the gyro's stamps are 0.50 s later") != std::string::npos) == ((faults & 4) != 0));
  }
  const Scratch folder;
  std::vector<std::string> arguments = HandTurned{.gyro_late_s = -0.5}.write(folder);
  CHECK(has_words(calibration_refusal(arguments, 2), "add -0.50 to --time-offset"));
  arguments.emplace_back("--time-offset=-0.5");
  CHECK(calibrated(arguments).at("errors").at("turn_rms_rad").at("fitted") < 0.002);
}

TEST_CASE("a gyro whose axes differ from the accelerometer's is put right") {
  const Scratch folder;
  HandTurned imu{.gyro_axes = (Matrix3d() << 0, 1, 0, 1, 0, 0, 0, 0, -1).finished()};
  const nlohmann::json result = calibrated(imu.write(folder));
  const Matrix3d found = Matrix3d(numbers_in(result.at("gyro_matrix")).data()).transpose();
  CHECK((found * imu.gyro_axes - imu.gyro_matrix).norm() < 0.003);
  CHECK(has_words(result.at("warnings").dump(), "order or sign"));
}

TEST_CASE(
    "counts are calibrated whether their nominal worth is loose or not given, and refused where it is in degrees") {
  const Scratch folder;
  HandTurned imu{.accel_unit = 400.0, .gyro_unit = 5000.0};
  std::vector<std::string> arguments = imu.write(folder);
  CHECK(has_words(calibration_refusal(arguments, 2), "give --raw"));
  arguments.insert(arguments.end(), {"--raw", "--gyro-scale=0.0115"});
  CHECK(has_words(calibration_refusal(arguments, 2), "which is in deg/s"));
  for (const char* last : {"--gyro-scale=0.0001", "--time-offset=0"}) {
    arguments.back() = last;
    const nlohmann::json result = calibrated(arguments);
    CHECK(std::abs(5000.0 * result.at("gyro_matrix").at(0).get<double>() - imu.gyro_matrix(0, 0)) < 0.002);
    CHECK((vector_in(result.at("accel_bias")) / 400.0 - imu.accel_bias).norm() < 0.005);
  }
}

TEST_CASE("an IMU that is only turned on a table is told how to be tilted") {
  const Scratch folder;
  std::vector<std::string> arguments = HandTurned{.poses = 12, .only_about_z = true}.write(folder);
  arguments.insert(arguments.end(), {"--out", folder / "out"});
  const std::string open = left_open(calibrated(arguments, 1));
  CHECK(has_words(open, "rest the IMU with x up, down and level"));
  CHECK(has_words(open, "turn the IMU about y"));
  CHECK(exists(folder / "out/report.html"));
  CHECK_FALSE(exists(folder / "out/calibration.yaml"));
}

TEST_CASE("the Xsens of IMU-TK gives gravity's norm and the published gyro scales" * doctest::skip(!have_data())) {
  const std::filesystem::path set = data_path("imu-calibration/imu-tk-xsens");
  const nlohmann::json result = calibrated({"imu", "--accel", set / "xsens_acc.mat", "--gyro", set / "xsens_gyro.mat",
                                            "--gravity", "9.81744", "--raw", "--gyro-scale", "0.0001598"});
  const Matrix3d matrix = Matrix3d(numbers_in(result.at("accel_matrix")).data()).transpose();
  const Table stills = Table::read(set / "static_intervals.csv", {{"mean_ax"}, {"mean_ay"}, {"mean_az"}});
  double squares = 0.0;
  for (std::size_t row = 0; row < stills.size(); ++row) {
    const Vector3d counts(stills.number(row, "mean_ax"), stills.number(row, "mean_ay"), stills.number(row, "mean_az"));
    squares += std::pow((matrix * (counts - vector_in(result.at("accel_bias")))).norm() - 9.81744, 2);
  }
  const double rms_m_s2 = std::sqrt(squares / static_cast<double>(stills.size()));
  MESSAGE("gravity's norm: ", rms_m_s2, " m/s^2 RMS");
  CHECK(rms_m_s2 <= 0.0012);
  const std::array published{0.000209338, 0.000209834, 0.000209664};
  for (std::size_t axis = 0; axis < 3; ++axis)
    CHECK(std::abs(result.at("gyro_matrix").at(4 * axis).get<double>() / published.at(axis) - 1.0) < 0.005);
}

/// The rule of NIST Special Publication 1065.
std::string nist_rows(const std::function<std::string(int, double)>& row) {
  std::string text;
  std::int64_t n = 1234567890;
  for (int i = 0; i < 1000; ++i, n = 16807 * n % 2147483647) text += row(i, static_cast<double>(n) / 2147483647.0);
  return text;
}

void check_nist(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), "allan");
  arguments.insert(arguments.end(), {"--taus", "1,10,100"});
  const nlohmann::json result = calibrated(arguments);
  CHECK(numbers_in(result.at("tau_s")) == std::vector{1.0, 10.0, 100.0});
  REQUIRE(result.at("deviation").size() == 1);
  CHECK(fmt::format("{:.6e}", fmt::join(numbers_in(result.at("deviation").at(0)), " ")) ==
        "2.922319e-01 9.159953e-02 3.241343e-02");
}

TEST_CASE("the Allan deviation of NIST's test set is the published one, however its table is laid out") {
  const Scratch folder;
  const std::string plain =
      folder.write("plain.txt", nist_rows([](int, double value) { return fmt::format("{}\n", value); }));
  const std::string timed = nist_rows([](int i, double value) { return fmt::format("{},{}\n", i, value); });
  check_nist({plain, "--rate", "1"});
  check_nist({folder.write("timed.csv", timed)});
  check_nist({folder.write("named.csv", "A title\n\nt,rate\ns,rad/s\n" + timed)});
  const std::string wide =
      nist_rows([](int i, double value) { return fmt::format("ok;{};{};21\n", 1000 * i, 1e3 * value); });
  check_nist({folder.write("wide.csv", "note;time [ms];Rate z [mrad];heat\n" + wide), "--columns", "1"});

  const std::string spare = nist_rows([](int i, double value) { return fmt::format("{},{},\n", i, 1e3 * value); });
  check_nist({folder.write("spare.csv", "t,x [mrad],note\n" + spare)});

  CHECK(has_words(calibration_refusal({"allan", folder.write("first.csv", "t,x,y\n0,nan,1\n1,2,1\n2,3,1\n")}, 2),
                  "first.csv:2"));
  CHECK(has_words(calibration_refusal({"allan", plain}, 2), "give --rate"));
  CHECK(
      has_words(calibration_refusal({"allan", plain, "--rate", "1", "--taus", "501"}, 2), "half the recording, 500 s"));
  CHECK(
      has_words(calibration_refusal({"allan", folder.write("slip.txt", "1\n2\nx\n"), "--rate", "1"}, 2), "slip.txt:3"));
}

TEST_CASE("an accelerometer in g has its Allan deviation, and no Kalibr file") {
  const Scratch folder;
  const std::string rows = nist_rows([](int, double value) {
    return fmt::format("{0} {0} {0} {1} {1} {2}\n", value - 0.5, 0.5 - value, value + 0.5);
  });
  const nlohmann::json result =
      calibrated({"allan", folder.write("g.txt", rows), "--rate", "1", "--out", folder / "out"});
  CHECK(std::abs(result.at("deviation").at(5).at(0).get<double>() - 0.2922319) < 1e-7);
  CHECK(has_words(result.at("warnings").dump(), "the accelerometer is in g"));
  CHECK_FALSE(std::filesystem::exists(folder / "out/imu.yaml"));
}

TEST_CASE("NIST's own files give the published Allan deviation" * doctest::skip(!have_data())) {
  check_nist({data_path("imu-calibration/allan-nist-1000/frequency.txt"), "--rate", "1"});
  check_nist({data_path("imu-calibration/allan-nist-1000/PHASE.DAT"), "--rate", "1", "--integrated"});
}

TEST_CASE("noise density and random walk are found within their sigmas, and written for Kalibr") {
  constexpr double kRateHz = 10.0;
  const std::vector densities{2e-4, 2e-4, 3e-4, 2e-3, 1e-3, 1e-3};
  const std::vector walks{2e-5, 3e-5, 2e-5, 1e-4, 1e-4, 3e-4};
  SigmaTally tally;
  for (int seed = 1; seed <= calibration_cases(3); ++seed) {
    Random random(seed, "rest");
    std::array biases{0.01, -0.02, 0.0, 0.1, 0.2, 9.8};
    std::string text = "#timestamp [ns],wx,wy,wz,ax,ay,az\n";
    for (std::int64_t i = 0; i < 20'000; ++i) {
      text += std::to_string(1'700'000'000'000'000'000 + i * 100'000'000);
      for (std::size_t axis = 0; axis < 6; ++axis) {
        biases.at(axis) += random.normal(walks[axis] / std::sqrt(kRateHz));
        text += fmt::format(",{:.7f}", biases.at(axis) + random.normal(densities[axis] * std::sqrt(kRateHz)));
      }
      text += '\n';
    }
    const Scratch folder;
    const nlohmann::json result = calibrated({"allan", folder.write("rest.csv", text), "--out", folder / "out"});
    tally_values(tally, result, "noise_density", densities);
    tally_values(tally, result, "random_walk", walks);
    const std::string kalibr = contents_of(folder / "out/imu.yaml");
    const auto written = [&](const std::string& key) {
      return std::stod(kalibr.substr(kalibr.find(key) + key.size() + 1));
    };
    CHECK(std::abs(written("gyroscope_noise_density") / 3e-4 - 1.0) < 0.03);
    CHECK(std::abs(written("accelerometer_noise_density") / 2e-3 - 1.0) < 0.03);
    CHECK(std::abs(std::log(written("accelerometer_random_walk") / 3e-4)) < 0.7);
    CHECK(written("update_rate") == 10.0);
  }
  tally.check("allan");
}

}  // namespace
}  // namespace hil::test
