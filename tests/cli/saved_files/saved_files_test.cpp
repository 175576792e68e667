#include <functional>
#include <sstream>

#include <Eigen/Geometry>
#include <doctest/doctest.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "tests/cli/saved_files/forms.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

using Eigen::Isometry3d;
using Eigen::Vector3d;
using Values = std::vector<double>;

/// A row for each `step_s`. Where the header starts with t, that is filled in.
PlainFile table_of(const std::string& name, const std::string& header, int rows, double step_s,
                   const std::function<Values(double)>& values) {
  std::string text = header + "\n";
  for (int row = 0; row < rows; ++row) {
    if (header.starts_with("t,")) text += fmt::format("1400000{:013.9f},", row * step_s);
    text += fmt::format("{:.6f}\n", fmt::join(values(row * step_s), ","));
  }
  return {name, text};
}

Values parts(const Isometry3d& pose) {
  const Eigen::Quaterniond q(pose.linear());
  return {pose(0, 3), pose(1, 3), pose(2, 3), q.x(), q.y(), q.z(), q.w()};
}

PlainFile poses_of(const std::string& name, int rows, const std::function<Isometry3d(double)>& pose) {
  return table_of(name, "t,x,y,z,qx,qy,qz,qw", rows, 0.05, [&](double t) { return parts(pose(t)); });
}

Isometry3d tumbling(double t) {
  return Eigen::Translation3d(0.3 * std::sin(t), 0.2 * std::cos(2 * t), 0.1 * t) *
         Eigen::AngleAxisd(0.5 * std::sin(0.4 * t * t), Vector3d::UnitX()) *
         Eigen::AngleAxisd(0.6 * std::sin(1.7 * t), Vector3d::UnitY());
}

Isometry3d sliding(double t) { return Isometry3d(Eigen::Translation3d(0.4 * t, 0.1 * t, 0.0)); }
Isometry3d eye_pose(double t) { return tumbling(t) * Eigen::Translation3d(0.01, 0.02, 0.03); }
double ripple(double t) { return std::sin(1e4 * t * t); }

PlainFile camera_file() {
  return {"camera.yaml", "camera_matrix:\n  data: [500, 0, 320, 0, 500, 240, 0, 0, 1]\nD: [0, 0, 0, 0]\n"};
}

/// From the origin, in a corner.
PlainFile carmen_file() {
  std::string text;
  for (int scan = 0; scan < 4; ++scan) {
    text += "FLASER 181";
    for (int beam = -90; beam <= 90; ++beam) {
      const double angle = beam * std::numbers::pi / 180.0;
      text += fmt::format(" {:.3f}", 1.0 / std::max(std::cos(angle) / 2.5, std::abs(std::sin(angle)) / 1.5));
    }
    text += fmt::format(" 0 0 0 0 0 0 1400000000.{} host 0\n", scan);
  }
  return {"scans.log", text};
}

struct SavedCase {
  std::string command;
  std::string figure;  ///< One that the result has only if the files were read and used.
  std::vector<PlainFile> files;
};

std::vector<SavedCase> estimate_cases() {
  const auto pixel = [](double t) {
    const Vector3d seen = sliding(t).inverse() * Vector3d(0.5, 0.2, 2.0);
    return Values{7, 320 + 500 * seen.x() / seen.z(), 240 + 500 * seen.y() / seen.z()};
  };
  PlainFile lights{"pixels.csv", "t,id,u,v\n"};
  PlainFile beacons{"beacons.csv", "id,x,y,z\n"};
  for (int id = 0; id < 6; ++id) {
    const Vector3d at(0.4 * std::sin(2.0 * id), 0.3 * std::cos(1.3 * id), 0.05 * id);
    beacons.text += fmt::format("{},{:.4f},{:.4f},{:.4f}\n", id, at.x(), at.y(), at.z());
    lights.text += fmt::format("1400000000.500000000,{},{:.2f},{:.2f}\n", id, 320 + 500 * at.x() / (at.z() + 3),
                               240 + 500 * at.y() / (at.z() + 3));
  }
  return {
      {"estimate pose --beacons beacons.csv --camera camera.yaml --pixels pixels.csv --ranges ranges.csv --attitudes "
       "attitudes.csv",
       "estimate",
       {beacons, camera_file(), lights, table_of("ranges.csv", "t,range", 3, 0.5, [](double) { return Values{3.05}; }),
        table_of("attitudes.csv", "t,qx,qy,qz,qw", 3, 0.5, [](double) { return Values{0.01, 0, 0, 1}; })}},
      {"estimate feature --poses poses.csv --pixels pixels.csv --camera camera.yaml --truth truth.csv",
       "/features/0/position_m/2",
       {poses_of("poses.csv", 30, sliding),
        table_of("pixels.csv", "t,id,u,v", 30, 0.05, pixel),
        camera_file(),
        {"truth.csv", "id,x,y,z\n7,0.51,0.2,2\n"}}},
      {"estimate arm arm.urdf --tip hand --joints joints.csv --truth truth.csv",
       "/poses",
       {{"arm.urdf", R"(<?xml version="1.0" encoding="UTF-8"?>
<robot name="a"><link name="base"/><link name="hand"/>
<joint name="wrist" type="continuous"><parent link="base"/><child link="hand"/><origin xyz="0.1 0 0.5"/></joint>
</robot>)"},
        table_of("joints.csv", "t,wrist", 5, 0.05, [](double t) { return Values{t}; }),
        poses_of("truth.csv", 5, sliding)}},
      {"estimate wall scans.log --wall wall.csv --start=0.02,0.01,0 --truth truth.csv",
       "/scans",
       {carmen_file(),
        {"wall.csv", "x0,y0,x1,y1\n-1,1.5,2.5,1.5\n2.5,1.5,2.5,-1.5\n2.5,-1.5,-1,-1.5\n"},
        poses_of("truth.csv", 9, sliding)}},
      {"estimate inertial --imu imu.csv --bearings bearings.csv --truth truth.csv",
       "/rows",
       {table_of("imu.csv", "t,wx,wy,wz,ax,ay,az", 50, 0.02,
                 [](double t) { return Values{0, 0, 0.01, std::sin(3 * t), -9.81, 0}; }),
        table_of("bearings.csv", "t,sx,sy", 9, 0.1, [](double t) { return Values{-0.1 * t * t * t, 0.1}; }),
        table_of("truth.csv", "t,x,y,z", 9, 0.1, [](double t) { return Values{-0.2 * t, 0.2, 2}; })}},
      {"compare truth.csv estimate.csv",
       "/ape_rmse_m",
       {poses_of("truth.csv", 40, tumbling), poses_of("estimate.csv", 40, eye_pose)}},
  };
}

std::vector<SavedCase> calibrate_cases() {
  const auto pair = [](double t) {
    Values values = parts(tumbling(t));
    std::ranges::copy(parts(eye_pose(t)), std::back_inserter(values));
    return values;
  };
  const auto pivoting = [](double t) {
    return parts(Isometry3d(tumbling(t).linear()) * Eigen::Translation3d(0, 0, -0.1));
  };
  // At rest for 9 s, then a turn of 1 s and a rest of 4 s, about each axis in turn.
  Vector3d force(0, 0, 9.9);
  const auto rested_and_turned = [&](double t) {
    const auto turn = static_cast<int>(t / 5);
    const Vector3d rate = Vector3d::Unit(turn % 3) * (turn > 0 && std::fmod(t + 0.01, 5) > 4 ? 1.0 + 0.1 * turn : 0.0);
    force = Eigen::AngleAxisd(-0.05 * rate.norm(), Vector3d::Unit(turn % 3)) * force;
    Values values{force.x(), force.y(), force.z(), rate.x(), rate.y(), rate.z()};
    for (double& value : values) value += 0.002 * ripple(++t);
    return values;
  };
  const PlainFile placed{"beacons.csv", "id,x,y,z\n1,-0.5,-0.4,0\n2,0.5,-0.3,0\n3,0.4,0.5,0\n4,-0.2,0.3,-0.25\n"};
  const auto scoring = [](const std::string& mesh) {
    return fmt::format("calibrate beacons {} --beacons beacons.csv --no-occlusion --poses 1 --pictures 10", mesh);
  };
  return {
      {scoring("hull.obj"), "/worst_volume_m3", {placed, {"hull.obj", "v -1 -1 0\nv 1.5 -1 0\nv 0 1.5 0\nf 1 2 3\n"}}},
      {scoring("hull.stl"),
       "/worst_volume_m3",
       {placed,
        {"hull.stl",
         "solid hull\nfacet normal 0 0 1\nouter loop\nvertex -1 -1 0\nvertex 1.5 -1 0\nvertex 0 1.5 "
         "0\nendloop\nendfacet\nendsolid hull\n"}}},
      {"calibrate hand-eye --pairs pairs.csv",
       "/translation_m/0",
       {table_of("pairs.csv", "hx,hy,hz,hqx,hqy,hqz,hqw,ex,ey,ez,eqx,eqy,eqz,eqw", 10, 0.5, pair)}},
      {"calibrate hand-eye --hand hand.csv --eye eye.csv",
       "/time_offset_s",
       {poses_of("hand.csv", 200, tumbling), poses_of("eye.csv", 200, eye_pose)}},
      {"calibrate tool --poses poses.csv", "/tip_m/2", {table_of("poses.csv", "x,y,z,qx,qy,qz,qw", 10, 0.5, pivoting)}},
      {"calibrate imu --accel imu.csv --gyro imu.csv --gravity 9.81",
       "/accel_bias/0",
       {table_of("imu.csv", "t,ax,ay,az,wx,wy,wz", 2000, 0.05, rested_and_turned)}},
      {"calibrate allan rate.csv --rate 4 --taus 1,2",
       "/deviation/0/1",
       {table_of("rate.csv", "t,rate", 200, 0.25, [](double t) { return Values{ripple(t)}; })}},
      {"calibrate allan rate.csv --rate 4 --taus 1,2",
       "/deviation/0/1",
       {table_of("rate.csv", "rate", 200, 0.25, [](double t) { return Values{ripple(t)}; })}},
  };
}

SavedCase trial_case() {
  return {"run trial.yaml --runs 2",
          "/simulated_s",
          {{"trial.yaml", "rig: rig.yaml\ntask:\n  kind: wait\n  duration_s: '0.25'\n"},
           {"rig.yaml", contents_of(source_path("rigs/raft/shipped/raft.yaml"))}}};
}

/// All the figures of the command's result, and any poses that it wrote. Its texts hold paths, and are left out.
nlohmann::json result_of(const SavedCase& saved, const SavedForm* form) {
  const Scratch scratch;
  const std::string folder = form != nullptr ? form->name : "plain";
  std::filesystem::create_directory(scratch / folder);
  std::vector<std::string> words;
  std::istringstream command(saved.command);
  for (std::string word; command >> word;) {
    const auto file = std::ranges::find(saved.files, word, &PlainFile::name);
    words.push_back(file == saved.files.end() ? word : (scratch / folder / word).string());
  }
  for (const PlainFile& file : saved.files) {
    scratch.write(fmt::format("{}/{}", folder, file.name), form != nullptr ? saved_as(file, *form) : file.text);
  }
  const std::filesystem::path out = scratch / folder / "résultat 1";
  words.insert(words.end(), {"--json", "--out", out});
  const Finished finished = run_hil(words);
  INFO(finished.err);
  CHECK(finished.status <= 1);
  CHECK(exists(out / "report.html"));

  nlohmann::json figures{{"status", finished.status}};
  const nlohmann::json all = nlohmann::json::parse(finished.out).flatten();
  for (const auto& [key, value] : all.items()) {
    if (!value.is_string() && key.find("wall_s") == std::string::npos) figures[key] = value;
  }
  if (exists(out / "estimate.tum")) figures["estimate"] = contents_of(out / "estimate.tum");
  return figures;
}

}  // namespace

TEST_CASE("commands give the same result, however their files were saved") {
  std::vector<SavedCase> cases = estimate_cases();
  std::ranges::copy(calibrate_cases(), std::back_inserter(cases));
  cases.push_back(trial_case());
  for (const SavedCase& saved : cases) {
    CAPTURE(saved.command);
    const nlohmann::json plain = result_of(saved, nullptr);
    CHECK_MESSAGE(!plain.value(saved.figure, nlohmann::json()).is_null(), plain.dump());
    for (const SavedForm& form : saved_forms()) {
      CAPTURE(form.name);
      CHECK(nlohmann::json::diff(plain, result_of(saved, &form)).dump() == "[]");
    }
  }
}

}  // namespace hil::test
