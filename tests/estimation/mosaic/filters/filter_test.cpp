#include "estimation/mosaic/filter.h"

#include <doctest/doctest.h>

#include "estimation/geometry/angles.h"
#include "estimation/mosaic/key_frames.h"
#include "estimation/mosaic/similarity.h"
#include "hil/base/random.h"
#include "tests/estimation/numerical_jacobian.h"

namespace hil::estimation::mosaic {
namespace {

using doctest::Approx;
using Eigen::Matrix4d;
using Eigen::MatrixXd;
using Eigen::Vector4d;
using Eigen::VectorXd;

Vector4d drawn(Random& random, const Vector4d& sigmas) {
  return {random.normal(sigmas[0]), random.normal(sigmas[1]), random.normal(sigmas[2]), random.normal(sigmas[3])};
}

Displacement with_sigmas(const Vector4d& value, const Vector4d& sigmas) {
  return {value, sigmas.cwiseAbs2().asDiagonal()};
}

/// The largest difference in any state or covariance.
double disagreement(const ImagePose& a, const ImagePose& b) {
  Matrix4d both = (a.covariance - b.covariance).cwiseAbs();
  both.col(0) += wrapped(a.value - b.value).cwiseAbs();
  return both.maxCoeff<Eigen::PropagateNaN>();
}

/// A vehicle that goes round a circle of 5 m in 40 images, rising and sinking.
Vector4d on_circle(int image) {
  const double angle = image * std::numbers::pi / 20.0;
  return {5.0 * std::sin(angle), 5.0 - 5.0 * std::cos(angle), 2.0 + 0.3 * std::sin(2.0 * angle), angle};
}

struct CameraCircle {
  explicit CameraCircle(Method method = Method::sparse, double noise_scale = 1.0)
      : filter(make_filter({.method = method, .start = on_circle(0)})), noise(noise_scale) {}

  Displacement match(int from, int to) {
    return with_sigmas(displacement_between(on_circle(from), on_circle(to)) + noise * drawn(random, sigmas), sigmas);
  }
  Step next() {
    const int image = filter->size();
    return {1.0 * image, match(image - 1, image), Altitude{on_circle(image)[kZ] + noise * random.normal(0.02), 0.02}};
  }
  void fly_to(int image) {
    while (filter->size() <= image) filter->add(next());
  }

  std::unique_ptr<Filter> filter;
  double noise;
  Random random{1};
  Vector4d sigmas{0.01, 0.01, 0.005, 0.01};
};

/// The paper's equations to the letter, on whole matrices, with the newest image first.
struct TextbookFilter {
  explicit TextbookFilter(const FilterOptions& options) : acceleration(options.acceleration_sigma.cwiseAbs2()) {
    x.head(4) = options.start;
    p.diagonal() << options.start_sigma.cwiseAbs2(), options.start_velocity_sigma.cwiseAbs2();
    augment();
  }

  void predict(double dt) {
    MatrixXd a = MatrixXd::Identity(x.size(), x.size());
    a.block(0, 4, 4, 4).diagonal().setConstant(dt);
    MatrixXd g = MatrixXd::Zero(x.size(), 4);
    g.topRows(4).diagonal().setConstant(dt * dt / 2.0);
    g.middleRows(4, 4).diagonal().setConstant(dt);
    x = a * x;
    p = a * p * a.transpose() + g * MatrixXd(acceleration.asDiagonal()) * g.transpose();
  }

  /// `z` is the adjacent measurement, and below it any crossover with the image so many `steps_back`.
  void update(const VectorXd& z, double variance, int steps_back) {
    MatrixXd h = MatrixXd::Zero(z.size(), x.size());
    h.leftCols(4).diagonal().setOnes();
    h.middleCols(8, 4).diagonal() << -1, -1, 0, -1;
    if (z.size() == 8) {
      h.block(4, 0, 4, 4).diagonal() << 1, 1, 0, 1;
      h.block(4, 4 + 4 * steps_back, 4, 4).diagonal() << -1, -1, 0, -1;
    }
    const MatrixXd r = variance * MatrixXd::Identity(z.size(), z.size());
    const MatrixXd k = p * h.transpose() * MatrixXd(h * p * h.transpose() + r).inverse();
    const MatrixXd kept = MatrixXd::Identity(x.size(), x.size()) - k * h;
    x += k * (z - h * x);
    p = kept * p * kept.transpose() + k * r * k.transpose();
  }

  void augment() {
    const Eigen::Index n = x.size();
    MatrixXd copy = MatrixXd::Zero(n + 4, n);
    copy.topRows(8).diagonal().setOnes();
    copy.middleRows(8, 4).diagonal().setOnes();
    copy.bottomRightCorner(n - 8, n - 8).diagonal().setOnes();
    x = copy * x;
    p = copy * p * copy.transpose();
  }

  VectorXd acceleration;
  VectorXd x = VectorXd::Zero(8);
  MatrixXd p = MatrixXd::Zero(8, 8);
};

TEST_CASE("the Jacobians of similarities are right") {
  const Vector4d a{1.0, -2.0, 0.3, 2.5};
  const Vector4d b{-0.4, 0.7, -0.2, -1.0};
  for (const auto operation : {product, quotient}) {
    const auto of_first = [&](const VectorXd& x) -> VectorXd { return operation(x, b).value; };
    const auto of_second = [&](const VectorXd& x) -> VectorXd { return operation(a, x).value; };
    CHECK(test::jacobian_error(of_first, a, operation(a, b).by_first) < 1e-6);
    CHECK(test::jacobian_error(of_second, b, operation(a, b).by_second) < 1e-6);
  }
}

TEST_CASE("key frames join the steps between them, and lose nothing") {
  KeyFrames key_frames({.shift = 1.0, .log_scale = 1.0, .turn_rad = 1.0});
  ImagePose pose{.value = on_circle(0)};
  int count = 0;
  for (int image = 1; image <= 30; ++image) {
    if (const auto joined = key_frames.add({displacement_between(on_circle(image - 1), on_circle(image))})) {
      pose = moved(pose, *joined);
      ++count;
    }
  }
  CHECK(count == 10);
  CHECK(disagreement(moved(pose, key_frames.pending()), {on_circle(30)}) < 1e-12);
}

TEST_CASE("the dense filter is the paper's") {
  const FilterOptions options{.method = Method::dense, .frame = Frame::mosaic};
  const auto filter = make_filter(options);
  TextbookFilter textbook(options);
  Random random(2);
  const Vector4d sigmas = Vector4d::Constant(0.1);
  constexpr int kLast = 10;
  filter->add({});
  for (int image = 1; image <= kLast; ++image) {
    const bool crosses = image % 4 == 0;
    VectorXd z(8);
    z << drawn(random, sigmas) + Vector4d::Unit(kZ), drawn(random, sigmas);
    filter->add({0.5 * image, with_sigmas(z.head(4), sigmas), Altitude{z[kZ], 0.1}});
    if (crosses) filter->cross(image - 3, image, with_sigmas(z.tail(4), sigmas));
    textbook.predict(0.5);
    textbook.update(z.head(crosses ? 8 : 4), 0.01, 3);
    textbook.augment();
  }
  for (int image = 0; image <= kLast; ++image) {
    const int at = 8 + 4 * (kLast - image);
    CHECK(disagreement(filter->pose(image), {textbook.x.segment(at, 4), textbook.p.block(at, at, 4, 4)}) < 1e-12);
  }
}

TEST_CASE("on the linear model the sparse filter equals the dense one, whatever is missing and whatever crosses") {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const auto dense = make_filter({.method = Method::dense, .frame = Frame::mosaic});
    const auto sparse = make_filter({.frame = Frame::mosaic, .gated = false});
    const auto match = [&](int from, int to) {
      const Vector4d sigmas{random.uniform(0.02, 0.1), random.uniform(0.02, 0.1), 1.0, 0.01};
      Displacement result = with_sigmas(wrapped(on_circle(to) - on_circle(from) + drawn(random, sigmas)), sigmas);
      result.covariance(kX, kYaw) = result.covariance(kYaw, kX) = 0.5 * sigmas[kX] * sigmas[kYaw];
      return result;
    };
    const auto any_before = [&](int image) { return static_cast<int>(random() % image); };
    double time_s = 0.0;
    for (int image = 0; image < 120; ++image) {
      Step step{.time_s = time_s += random.uniform(0.5, 2.0)};
      if (random.chance(0.95)) step.adjacent = match(image - 1, image);
      if (random.chance(0.8)) step.altitude = Altitude{on_circle(image)[kZ] + random.normal(0.05), 0.05};
      dense->add(step);
      sparse->add(step);
      if (image > 2 && random.chance(0.1 * static_cast<double>(seed))) {
        const int from = any_before(image);
        const int to = random.chance(0.7) ? image : any_before(image);
        const Displacement crossover = match(from, to);
        CHECK(sparse->cross(from, to, crossover).nis == Approx(dense->cross(from, to, crossover).nis));
      }
      static_cast<void>(sparse->candidates());  // It reorders the tree, which must change nothing.
      REQUIRE(disagreement(dense->newest(), sparse->newest()) < 1e-8);
    }
    const std::vector<ImagePose> path = sparse->path();
    for (int image = 0; image < 120; ++image) {
      CHECK(disagreement(dense->pose(image), path[image]) < 1e-8);
      CHECK(disagreement(dense->pose(image), sparse->pose(image)) < 1e-8);
    }
    CHECK((dense->velocity() - sparse->velocity()).norm() < 1e-8);
    CHECK((dense->relative(7, 90).covariance - sparse->relative(7, 90).covariance).norm() < 1e-8);
  }
}

TEST_CASE("without crossovers or altitudes the default is dead reckoning") {
  CameraCircle circle;
  circle.filter->add({});
  ImagePose reckoned = circle.filter->newest();
  for (int image = 1; image < 60; ++image) {
    const Displacement step = circle.match(image - 1, image);
    circle.filter->add({1.0 * image, step});
    reckoned = moved(reckoned, step);
  }
  CHECK(disagreement(circle.filter->newest(), reckoned) < 1e-8);
}

TEST_CASE("a crossover is proposed where the path meets itself, and pulls the whole loop in") {
  for (const Method method : {Method::sparse, Method::dense}) {
    CameraCircle circle(method);
    circle.fly_to(25);
    CHECK(circle.filter->candidates().empty());
    circle.fly_to(40);
    const std::vector<Candidate> candidates = circle.filter->candidates();
    CHECK(std::ranges::count(candidates, 0, &Candidate::image) == 1);

    const double before = circle.filter->pose(30).covariance(kX, kX);
    REQUIRE(circle.filter->cross(0, 40, circle.match(0, 40)).accepted());
    CHECK(wrapped(circle.filter->newest().value - on_circle(40)).norm() < 0.08);
    CHECK(circle.filter->pose(30).covariance(kX, kX) < 0.6 * before);
  }
}

TEST_CASE("the default straightens a path that a heading error of 45 degrees has bent") {
  CameraCircle circle(Method::sparse, 0.0);
  circle.sigmas = {1e-3, 1e-3, 1e-3, 0.04};
  for (int image = 0; image <= 40; ++image) {
    Step step = circle.next();
    step.adjacent->value[kYaw] += 0.02;
    circle.filter->add(step);
  }
  CHECK((circle.filter->newest().value - on_circle(40)).head<2>().norm() > 3.0);
  circle.sigmas[kYaw] = 1e-4;
  REQUIRE(circle.filter->cross(0, 40, circle.match(0, 40)).accepted());
  for (int image = 0; image <= 40; ++image) {
    CHECK(wrapped(circle.filter->pose(image).value - on_circle(image)).norm() < 0.02);
  }
}

TEST_CASE("a false crossover and a spike of the altimeter are rejected, and change nothing") {
  CameraCircle circle;
  circle.fly_to(40);
  const ImagePose before = circle.filter->newest();
  CHECK(circle.filter->cross(15, 40, circle.match(0, 40)).verdict == Innovation::Verdict::rejected);
  CHECK(disagreement(circle.filter->newest(), before) == 0.0);

  Step spike = circle.next();
  spike.altitude->value = 20.0;
  CHECK(circle.filter->add(spike).verdict == Innovation::Verdict::rejected);
  CHECK(circle.filter->newest().value[kZ] == Approx(on_circle(41)[kZ]).epsilon(0.02));
}

TEST_CASE("over bare sand the default coasts and says so, and a crossover finds it again") {
  CameraCircle circle;
  circle.fly_to(30);
  for (int image = 31; image <= 33; ++image) circle.filter->add({.time_s = 1.0 * image});
  circle.fly_to(40);
  const ImagePose lost = circle.filter->newest();
  CHECK(lost.covariance(kX, kX) > 1.0);
  REQUIRE(circle.filter->cross(0, 40, circle.match(0, 40)).accepted());
  CHECK(wrapped(circle.filter->pose(35).value - on_circle(35)).norm() < 0.25);
}

TEST_CASE("bad variances, samples, times and images are refused, and the state stays finite") {
  for (const Method method : {Method::sparse, Method::dense}) {
    CameraCircle circle(method);
    circle.fly_to(5);
    for (const double bad : {0.0, -1.0, 1e308, std::nan("")}) {
      Step step = circle.next();
      step.adjacent->covariance(kX, kX) = step.altitude->sigma = bad;
      CHECK(circle.filter->add(step).refused());
      const Innovation innovation = circle.filter->cross(0, 5, *step.adjacent);
      CHECK(innovation.refused());
      CHECK(innovation.source == "crossover");
    }
    CHECK(circle.filter->cross(0, 5, with_sigmas(Vector4d::Constant(std::nan("")), circle.sigmas)).refused());
    CHECK_THROWS_AS(circle.filter->add({.time_s = 9.0}), std::invalid_argument);
    CHECK_THROWS_AS(circle.filter->cross(0, 10, circle.match(0, 10)), std::out_of_range);
    CHECK(circle.filter->size() == 10);
    circle.filter->add({.time_s = 1e6});
    for (const ImagePose& pose : circle.filter->path()) CHECK((pose.value.allFinite() && pose.covariance.allFinite()));
    CHECK(make_filter({.method = method})->path().empty());
  }
  CHECK_THROWS_WITH(make_filter({.search = {.reach = -1.0}}), doctest::Contains("search.reach is -1"));
}

}  // namespace
}  // namespace hil::estimation::mosaic
