#include <numbers>

#include <Eigen/Geometry>
#include <doctest/doctest.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "devices/camera/picture_file.h"
#include "hil/files/table.h"
#include "tests/support/process.h"
#include "tests/support/sea_floor.h"

namespace hil::test {
namespace {

using Homographies = std::map<std::string, Eigen::Matrix3d>;

constexpr std::string_view kFloorCamera =
    "image_width: 320\nimage_height: 240\nK: [320, 0, 159.5, 0, 320, 119.5, 0, 0, 1]\nD: []\n";

Homographies read_placements(const std::filesystem::path& path) {
  const Table table =
      Table::read(path, {{"image"}, {"h11"}, {"h12"}, {"h13"}, {"h21"}, {"h22"}, {"h23"}, {"h31"}, {"h32"}, {"h33"}});
  Homographies placements;
  for (std::size_t row = 0; row < table.size(); ++row) {
    Eigen::Matrix3d& homography = placements[table.text(row, "image")];
    for (int i = 0; i < 9; ++i)
      homography(i / 3, i % 3) = table.number(row, fmt::format("h{}{}", i / 3 + 1, i % 3 + 1));
  }
  return placements;
}

Eigen::Vector2d through(const Eigen::Matrix3d& homography, double x, double y) {
  return (homography * Eigen::Vector3d(x, y, 1.0)).hnormalized();
}

void write_floor_picture(const Scratch& scratch, std::string_view name, const estimation::Image& image) {
  std::filesystem::create_directories(scratch / "dive");
  const std::vector<std::uint8_t> file = devices::encode_picture(image, devices::PictureFormat::png);
  scratch.write(fmt::format("dive/{}", name), std::string(file.begin(), file.end()));
}

/// A line of pictures 0.png, 1.png and so on, at these places.
void write_floor_line(const Scratch& scratch, const std::vector<double>& places_m) {
  for (std::size_t index = 0; index < places_m.size(); ++index) {
    write_floor_picture(scratch, fmt::format("{}.png", index),
                        SeaFloor{.width = 160, .height = 120}.picture({.x_m = places_m[index]}, index));
  }
}

Finished run_mosaic(const Scratch& scratch, const std::string& images, const std::vector<std::string>& more = {}) {
  std::vector<std::string> arguments{"estimate", "mosaic", images, "--out", scratch / "out", "--json"};
  arguments.insert(arguments.end(), more.begin(), more.end());
  return run_hil(arguments);
}

bool mentions(const std::string& text, std::string_view part) { return text.find(part) != std::string::npos; }

/// The worst error, in the mosaic, of the distance from the first picture's centre to any picture's corner.
double worst_length_error_m(const Homographies& placements, const std::map<std::string, FloorView>& views,
                            const SeaFloor& floor, double pixel_m) {
  const auto& [first_name, first] = *views.begin();
  const Eigen::Vector2d origin = through(placements.at(first_name), 0.5 * (floor.width - 1), 0.5 * (floor.height - 1));
  double worst = 0.0;
  for (const auto& [name, view] : views) {
    const auto [x, y] = floor.point(view, 0.0, 0.0);
    const double length_m = pixel_m * (through(placements.at(name), 0.0, 0.0) - origin).norm();
    worst = std::max(worst, std::abs(length_m - std::hypot(x - first.x_m, y - first.y_m)));
  }
  return worst;
}

TEST_CASE("estimate mosaic makes a true, evenly lit mosaic in colour, and names the pictures that it cannot use") {
  const Scratch scratch;
  const SeaFloor floor{.width = 160, .height = 120, .colour = true};
  std::map<std::string, FloorView> views;
  std::string altitudes = "Image;Altitude [cm]\n";
  for (int index = 0; index < 15; ++index) {
    const int line = index / 5;
    const bool back = line == 1;
    const FloorView view{0.3 * (back ? 9 - index : index % 5), 0.4 * line, 1.1 + 0.01 * index,
                         back ? std::numbers::pi : 0.0};
    const std::string name = fmt::format("{:02}, <b>.png", index);
    views[name] = view;
    write_floor_picture(scratch, name, floor.picture(view, index));
    altitudes += fmt::format("{};{}\n", name, index == 0 ? "" : fmt::format("{:.0f}", 100.0 * view.altitude_m));
  }
  scratch.write("dive/02x.png", "not a picture");
  write_floor_picture(scratch, "06x.png",
                      SeaFloor{.width = 160, .height = 120, .contrast = 0.0, .noise = 0.0}.picture({}, 0));
  write_floor_picture(scratch, "11x.png", floor.picture({.x_m = 50.0}, 0));
  write_floor_picture(scratch, "12x.png", SeaFloor{.width = 100, .height = 100}.picture({}, 0));

  const Finished run = run_mosaic(scratch, scratch / "dive",
                                  {"--camera", scratch.write("camera.yaml", kFloorCamera), "--altitudes",
                                   scratch.write("altitudes.csv", altitudes)});
  REQUIRE_MESSAGE(run.status == 0, run.err);
  const auto json = nlohmann::json::parse(run.out);
  CHECK(json["placed"] == 15);
  CHECK(json["not_placed"].size() == 4);
  CHECK(json["crossovers"] >= 10);
  for (const char* warning :
       {"02x.png is damaged", "06x.png is blank", "11x.png overlaps no other picture", "12x.png has 100 x 100 pixels",
        "is scaled to 160 x 120", "altitudes.csv:2: this row has no"}) {
    CHECK_MESSAGE(mentions(run.err, warning), warning);
  }
  const std::string report = contents_of(scratch / "out/report.html");
  CHECK(mentions(report, "00, &lt;b&gt;.png"));
  CHECK(mentions(report, "Drift in x (m)"));
  const Homographies placements = read_placements(scratch / "out/placement.csv");
  CHECK(worst_length_error_m(placements, views, floor, json["pixel_m"]) < 0.005);

  // The lamp leaves a third of its light in a picture's corners. In the mosaic, brightness follows the floor alone.
  const estimation::Image mosaic = devices::read_picture(scratch / "out/mosaic.png", devices::Shades::as_stored);
  REQUIRE(mosaic.channels == 3);
  Eigen::Matrix<double, 3, Eigen::Dynamic> samples(3, 2000);
  Random random(1);
  for (int index = 0; index < samples.cols(); ++index) {
    const auto& [name, view] = *std::next(views.begin(), index % 15);
    const Eigen::Vector2d at =
        through(placements.at(name), random.uniform(5, 154), random.uniform(5, 114)).array().round();
    const Eigen::Vector2d pixel = through(placements.at(name).inverse(), at.x(), at.y());
    const auto [x, y] = floor.point(view, pixel.x(), pixel.y());
    const std::uint8_t* colour = &mosaic.pixels.at(3 * std::lround(at.y() * mosaic.width + at.x()));
    samples.col(index) << floor.albedo(x, y), colour[0], colour[2];
  }
  const Eigen::Vector3d means = samples.rowwise().mean();
  samples.colwise() -= means;
  CHECK(samples.row(0).normalized().dot(samples.row(1).normalized()) > 0.95);
  CHECK(means[2] / means[1] == doctest::Approx(0.6).epsilon(0.06));
  CHECK(run_mosaic(scratch, scratch / "dive").status == 2);
}

TEST_CASE("estimate mosaic places every frame of a video, with altitudes by time") {
  const Scratch scratch;
  const SeaFloor floor{.width = 160, .height = 120};
  std::map<std::string, FloorView> views;
  std::string video = "YUV4MPEG2 W160 H120 F10:1 Ip A1:1 C444 XCOLORRANGE=FULL\n";
  for (int frame = 0; frame < 40; ++frame) {
    const FloorView view{0.04 * frame, 0.2 * std::sin(0.1 * frame), 1.0 + 0.005 * frame, 0.01 * frame};
    const bool dark = frame >= 20 && frame < 23;
    estimation::Image image = floor.picture(view, frame);
    if (dark) std::ranges::fill(image.pixels, 20);
    if (!dark) views[std::to_string(frame)] = view;
    video.append("FRAME\n").append(image.pixels.begin(), image.pixels.end());
    video.append(image.pixels.size(), '\x90').append(image.pixels.size(), '\x80');
  }
  const Finished run =
      run_mosaic(scratch, scratch.write("dive.y4m", video),
                 {"--camera", scratch.write("camera.yaml", kFloorCamera), "--altitudes",
                  scratch.write("altitudes.csv", "t,altitude_m\n0,1\n1.5,1.075\n3,1.15\n4,1.2\n"), "--trim", "10"});
  REQUIRE_MESSAGE(run.status == 0, run.err);
  const auto json = nlohmann::json::parse(run.out);
  CHECK(json["placed"] == 37);
  CHECK(json["key_frames"] <= 12);
  CHECK(mentions(run.err, "each of frames 20 to 22 is blank"));
  const Homographies placements = read_placements(scratch / "out/placement.csv");
  CHECK(worst_length_error_m(placements, views, floor, json["pixel_m"]) < 0.01);
  const estimation::Image mosaic = devices::read_picture(scratch / "out/mosaic.png", devices::Shades::as_stored);
  REQUIRE(mosaic.channels == 3);
  const auto blue_at = [&](double column) {
    const Eigen::Vector2d at = through(placements.at("0"), column, 60.0).array().round();
    return mosaic.pixels.at(3 * std::lround(at.y() * mosaic.width + at.x()));
  };
  CHECK(blue_at(12.0) == 0);
  CHECK(blue_at(20.0) > 50);
}

TEST_CASE("estimate mosaic keeps a strong cast as the camera saw it, and paints no black bars") {
  const Scratch scratch;
  const SeaFloor floor{.width = 160, .height = 120, .colour = true};
  for (int index = 0; index < 3; ++index) {
    estimation::Image image = floor.picture({.x_m = 0.4 * index}, index);
    for (std::size_t i = 0; i < image.pixels.size(); ++i) {
      if (i % 3 == 2) image.pixels[i] /= 2;
      if (i / 3 % 160 < 15) image.pixels[i] = 16;
    }
    write_floor_picture(scratch, fmt::format("{}.png", index), image);
  }
  REQUIRE(run_mosaic(scratch, scratch / "dive").status == 0);
  const estimation::Image mosaic = devices::read_picture(scratch / "out/mosaic.png", devices::Shades::as_stored);
  const Eigen::Matrix3d first = read_placements(scratch / "out/placement.csv").at("0.png");
  const auto sum_down = [&](double column, int channel) {
    double sum = 0.0;
    for (int row = 10; row < 110; ++row) {
      const Eigen::Vector2d at = through(first, column, row).array().round();
      sum += mosaic.pixels.at(3 * std::lround(at.y() * mosaic.width + at.x()) + channel);
    }
    return sum;
  };
  CHECK(sum_down(10.0, 0) == 0.0);
  CHECK(std::abs(sum_down(19.0, 0) / sum_down(80.0, 0) - 1.0) < 0.2);
  CHECK(std::abs(sum_down(80.0, 2) / sum_down(80.0, 0) - 0.3) < 0.04);
}

TEST_CASE("estimate mosaic gives a part that does not join a mosaic of its own") {
  const Scratch scratch;
  write_floor_line(scratch, {0.0, 0.3, 9.0, 9.3, 9.6});
  const Finished run = run_mosaic(scratch, scratch / "dive");
  CHECK(run.status == 0);
  CHECK(mentions(run.err, "1.png does not join the main mosaic, and is in mosaic-2.png"));
  CHECK(read_placements(scratch / "out/placement.csv").size() == 3);
  CHECK(read_placements(scratch / "out/placement-2.csv").size() == 2);
  CHECK(devices::read_picture(scratch / "out/mosaic-2.png", devices::Shades::as_stored).channels == 1);

  write_floor_line(scratch, {8.4, 8.7});
  CHECK(run_mosaic(scratch, scratch / "dive", {"--force"}).status == 0);
  CHECK(read_placements(scratch / "out/placement.csv").size() == 5);
  CHECK_FALSE(std::filesystem::exists(scratch / "out/mosaic-2.png"));
}

TEST_CASE("estimate mosaic says why it can make none") {
  const Scratch scratch;
  write_floor_line(scratch, {0.0, 5.0});
  const auto expect = [&](int status, std::string_view cause, const std::string& images,
                          const std::vector<std::string>& more) {
    const Finished run = run_mosaic(scratch, images, more);
    CHECK(run.status == status);
    CHECK_MESSAGE(mentions(run.err, cause), run.err);
  };
  const std::string dive = scratch / "dive";
  expect(1, "of 2 pictures, no two overlap", dive, {});
  expect(2, "No such file", scratch / "missing", {});
  expect(2, "not a video", scratch.write("dive.mp4", "not one"), {});
  expect(2, "has 3 rows for 2 pictures", dive, {"--altitudes", scratch.write("a.csv", "1\n2\n3\n")});
  expect(2, "a.csv:2: this row, like all, names no", dive,
         {"--altitudes", scratch.write("a.csv", "image,altitude\nx,1\n")});
  expect(2, "a.csv:3: column 'altitude'", dive,
         {"--altitudes", scratch.write("a.csv", "image,altitude\n0,1\n1,high\n")});
  expect(2, "which the calibration is not for", dive,
         {"--camera", scratch.write("c.yaml", "K: [900, 0, 640, 0, 900, 360, 0, 0, 1]\nD: []\n")});
  expect(2, "--trim: must be", dive, {"--trim", "50"});
}

TEST_CASE("estimate mosaic places all of Skerki Bank within 6 px of its published matches" *
          doctest::skip(!have_data())) {
  const Scratch scratch;
  const std::filesystem::path data = data_path("seafloor/skerki-bank");
  const Finished run = run_mosaic(scratch, data / "images", {"--truth", data / "published_matches.csv"});
  REQUIRE(run.status == 0);
  const Homographies placements = read_placements(scratch / "out/placement.csv");
  REQUIRE(placements.size() == 30);

  const Table known =
      Table::read(data / "published_matches.csv", {{"image_a"}, {"image_b"}, {"xa"}, {"ya"}, {"xb"}, {"yb"}});
  double squares = 0.0;
  for (std::size_t row = 0; row < known.size(); ++row) {
    const Eigen::Matrix3d a_T_b =
        placements.at(known.text(row, "image_a")).inverse() * placements.at(known.text(row, "image_b"));
    const Eigen::Vector2d a(known.number(row, "xa"), known.number(row, "ya"));
    const Eigen::Vector2d b(known.number(row, "xb"), known.number(row, "yb"));
    squares +=
        (through(a_T_b, b.x(), b.y()) - a).squaredNorm() + (through(a_T_b.inverse(), a.x(), a.y()) - b).squaredNorm();
  }
  const double rms_px = std::sqrt(squares / (2.0 * static_cast<double>(known.size())));
  const auto json = nlohmann::json::parse(run.out);
  CHECK(rms_px <= 6.0);
  CHECK(json["transfer_rms_px"].get<double>() == doctest::Approx(rms_px));
  CHECK(json["crossovers"] >= 60);
}

}  // namespace
}  // namespace hil::test
