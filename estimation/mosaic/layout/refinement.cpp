#include "estimation/mosaic/layout/refinement.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace hil::estimation::mosaic {
namespace {

using Block = LeastSquares::Block;
using Values = LeastSquares::Values;
using Residual = LeastSquares::Residual;

Eigen::Matrix3d homography_of(const Arrangement::Parameters& parameters) {
  return similarity_matrix(parameters.head<4>()) * shape_matrix(parameters.tail<4>());
}

/// miss = from - H_from^-1 H_to to
Eigen::Vector2d transfer_miss(const Eigen::Matrix3d& from_T_to, const Match& match, double bend) {
  return miss_in_picture(match.from, transferred(from_T_to, unbent(match.to, bend)), bend);
}

/// A block for each picture, and a residual for each link.
class LinkProblem {
 public:
  LinkProblem(const Web& web, Arrangement& arrangement) : arrangement_(arrangement), ties_(ties_of(web)) {
    std::tie(shape_, bend_) = add_mounting(problem_, arrangement.mounting, web);
    for (const Arrangement::Parameters& picture : arrangement.pictures) {
      pictures_.push_back(problem_.add_block(picture, 0.1));
    }
    for (std::size_t index = 0; index < web.links.size(); ++index) add_link(web.links[index], ties_[index]);
  }

  /// Free homographies would let a long survey curl up. So each keeps near the shape of the mounting, as a vehicle
  /// does that rolls and pitches by a few degrees.
  void limit_sway() {
    for (const Block picture : pictures_) {
      problem_.add_residual(4, {picture, shape_}, [](const Values& values, Residual residual) {
        residual = (values[0].tail<4>() - values[1]).cwiseQuotient(Eigen::Vector4d(0.01, 0.01, 0.03, 0.03));
      });
    }
  }

  /// The altitudes set the scale. Without any, the first picture does, and a faint pull towards one altitude keeps a
  /// line of a thousand pictures from growing without end.
  void set_frame(const Web& web) {
    for (const int row : {kX, kY, kYaw}) problem_.hold_parameter(pictures_.front(), row);
    bool measured = false;
    for (std::size_t index = 0; index < pictures_.size(); ++index) {
      if (!web.pictures[index].altitude) continue;
      measured = true;
      const auto height = [altitude = *web.pictures[index].altitude](const Values& values, Residual residual) {
        residual[0] = (values[0][kZ] - std::log(altitude.value)) * altitude.value / altitude.sigma;
      };
      problem_.add_residual(1, {pictures_[index]}, height, {RobustLoss::Kind::cauchy, 3.0});
    }
    if (measured) return;
    problem_.hold_parameter(pictures_.front(), kZ);
    const Block usual = problem_.add_block(Eigen::VectorXd::Zero(1), 0.1);
    for (const Block picture : pictures_) {
      problem_.add_residual(1, {picture, usual}, [](const Values& values, Residual residual) {
        residual[0] = values[0][kZ] - values[1][0];
      });
    }
  }

  /// Ties four points of each picture to where they lie on the floor now, and then takes the bend away.
  void anchor(const Web& web) {
    constexpr double kSlack = 0.01;  // Of the diagonal.
    for (int index = 0; index < std::ssize(pictures_); ++index) {
      const Eigen::AlignedBox2d& field = web.pictures[index].field;
      const Spot arm = 0.3 * as_spot(field.sizes());
      const std::array arms{arm, -arm, std::conj(arm), -std::conj(arm)};
      std::array<Match, 4> pins;
      std::ranges::transform(arms, pins.begin(), [&](Spot offset) {
        const Spot spot = as_spot(field.center()) + offset;
        return Match{transferred(arrangement_.floor_T_view(index), unbent(spot, arrangement_.mounting.bend)), spot};
      });
      const double sigma = kSlack * field.diagonal().norm() * std::exp(arrangement_.pictures[index][kZ]);
      problem_.add_residual(8, {pictures_[index]}, [pins, sigma](const Values& values, Residual residual) {
        for (Eigen::Index i = 0; i < 4; ++i) {
          residual.segment<2>(2 * i) =
              as_vector(transferred(homography_of(values[0]), pins[i].to) - pins[i].from) / sigma;
        }
      });
    }
    problem_.set_value(bend_, Eigen::VectorXd::Zero(1));
    problem_.hold(bend_);
  }

  void solve() {
    if (!problem_.solve({.max_iterations = 40, .cost_tolerance = 1e-5}).usable) return;
    arrangement_.mounting = {problem_.value(shape_), problem_.value(bend_)[0]};
    for (std::size_t index = 0; index < pictures_.size(); ++index) {
      arrangement_.pictures[index] = problem_.value(pictures_[index]);
    }
  }

 private:
  void add_link(const Link& link, const std::vector<Tie>& ties) {
    const auto misses = [&ties](const Values& values, Residual residual) {
      const Eigen::Matrix3d from_T_to = homography_of(values[0]).inverse() * homography_of(values[1]);
      for (Eigen::Index i = 0; i < std::ssize(ties); ++i) {
        residual.segment<2>(2 * i) = transfer_miss(from_T_to, ties[i].match, values[2][0]) / ties[i].sigma;
      }
    };
    const int rows = 2 * static_cast<int>(ties.size());
    problem_.add_residual(rows, {pictures_[link.from], pictures_[link.to], bend_}, misses,
                          {RobustLoss::Kind::huber, 3.0 * std::sqrt(rows)});
  }

  Arrangement& arrangement_;
  std::vector<std::vector<Tie>> ties_;
  LeastSquares problem_;
  Block shape_{};
  Block bend_{};
  std::vector<Block> pictures_;
};

}  // namespace

Eigen::Matrix3d Arrangement::floor_T_view(int picture) const { return homography_of(pictures[picture]); }

double Arrangement::rms_miss(const Link& link) const {
  const Eigen::Matrix3d from_T_to = floor_T_view(link.from).inverse() * floor_T_view(link.to);
  double sum = 0.0;
  for (const Match& match : link.matches) sum += transfer_miss(from_T_to, match, mounting.bend).squaredNorm();
  return std::sqrt(sum / static_cast<double>(link.matches.size()));
}

void refine(const Web& web, Arrangement& arrangement) {
  LinkProblem problem(web, arrangement);
  problem.limit_sway();
  problem.set_frame(web);
  problem.solve();
}

void drop_bend(const Web& web, Arrangement& arrangement) {
  LinkProblem problem(web, arrangement);
  problem.anchor(web);
  problem.solve();
}

}  // namespace hil::estimation::mosaic
