#include "estimation/mosaic/layout/navigation.h"

#include <algorithm>
#include <map>

namespace hil::estimation::mosaic {
namespace {

FilterOptions filter_options_for(const Web& web) {
  FilterOptions options;
  const auto measured = std::ranges::find_if(web.pictures, [](const KeyPicture& p) { return p.altitude.has_value(); });
  const bool any_measured = measured != web.pictures.end();
  const double altitude = any_measured ? measured->altitude->value : 1.0;
  options.start[kZ] = altitude;
  options.start_sigma = {1e-5 * altitude, 1e-5 * altitude, (any_measured ? 0.5 : 1e-5) * altitude, 1e-5};
  options.search = {.reach = web.pictures.front().field.sizes().maxCoeff(), .skip_recent = 0, .max_candidates = 40};
  return options;
}

class Navigator {
 public:
  Navigator(Web& web, const Mounting& mounting, Linker& linker)
      : web_(web),
        mounting_(mounting),
        linker_(linker),
        filter_(make_filter(filter_options_for(web))),
        image_of_(web.pictures.size(), -1),
        result_{.fixes = std::vector<Fix>(web.pictures.size())} {}

  /// Pictures go into the filter in the order of the recording, as far as each is linked to one that is in it.
  Navigation run(const StepObserver& observe) {
    std::multimap<int, std::size_t> links_of;
    for (std::size_t index = 0; index < web_.links.size(); ++index) {
      links_of.emplace(web_.links[index].from, index);
      links_of.emplace(web_.links[index].to, index);
    }
    std::map<int, Arrival> next{{0, {}}};
    while (!next.empty()) {
      const auto node = next.extract(next.begin());
      const int picture = node.key();
      arrive(picture, node.mapped());
      look_for_crossovers(picture);
      result_.fixes[picture].live = filter_->newest();
      for (auto [at, end] = links_of.equal_range(picture); at != end; ++at) {
        const Link& link = web_.links[at->second];
        const int other = link.from == picture ? link.to : link.from;
        if (image_of_[other] >= 0) continue;
        next.emplace(other, Arrival{picture, link.from == picture ? measured(link) : inverse(measured(link))});
      }
      observe("Looking for crossovers", web_.pictures.size());
    }
    conclude();
    return std::move(result_);
  }

 private:
  struct Arrival {
    int from = 0;
    Displacement displacement;
  };

  [[nodiscard]] Displacement measured(const Link& link) const {
    return mounting_.displacement(link.matches, web_.pictures[link.from].pixel, web_.pictures.size() - 1);
  }

  void arrive(int picture, const Arrival& arrival) {
    const int image = filter_->size();
    const int parent = image_of_[arrival.from];
    const bool jumps = image > 0 && parent != image - 1;
    Step step{.time_s = static_cast<double>(image), .altitude = web_.pictures[picture].altitude};
    if (image > 0) step.adjacent = arrival.displacement;
    if (jumps) {
      // The step is only a first guess then, and the link comes as a crossover.
      step.adjacent = compose(filter_->relative(image - 1, parent), arrival.displacement);
      step.adjacent->covariance += Eigen::Matrix4d::Identity();
    }
    filter_->add(step);
    if (jumps) filter_->cross(parent, image, arrival.displacement);
    image_of_[picture] = image;
    arrivals_.emplace_back(picture, arrival);
  }

  void look_for_crossovers(int picture) {
    Partners partners(web_.pictures[picture].field);
    for (const Candidate& candidate : filter_->candidates()) {
      const int other = arrivals_[candidate.image].first;
      // Asked anew, since each crossover moves the picture and narrows the window.
      const Displacement expected = filter_->relative(image_of_[picture], candidate.image);
      const double slack = 3.0 * std::sqrt(expected.covariance.topLeftCorner<2, 2>().trace());
      if (!partners.take(other, web_.pictures[other].field, as_map(expected), slack)) continue;
      std::optional<Link> link = linker_.link(web_, other, picture);
      if (!link) continue;
      // A near miss is more likely the fault of the filter's similarities than of the match. The refinement judges it.
      constexpr double kNearMiss = 9.0;
      const Innovation innovation = filter_->cross(candidate.image, image_of_[picture], measured(*link));
      const bool kept = !innovation.refused() && innovation.test_ratio < kNearMiss;
      (kept ? web_.links : result_.refused).push_back(std::move(*link));
    }
  }

  void conclude() {
    const std::vector<ImagePose> path = filter_->path();
    for (const auto& [picture, arrival] : arrivals_) {
      Fix& fix = result_.fixes[picture];
      fix.smoothed = path[image_of_[picture]];
      fix.chained = picture == 0 ? ImagePose{.value = fix.smoothed.value}
                                 : moved(result_.fixes[arrival.from].chained, arrival.displacement);
    }
  }

  Web& web_;
  Mounting mounting_;
  Linker& linker_;
  std::unique_ptr<Filter> filter_;
  std::vector<int> image_of_;                      ///< Each picture's number in the filter; -1 until it is in it.
  std::vector<std::pair<int, Arrival>> arrivals_;  ///< The picture of each of the filter's images, and how it came.
  Navigation result_;
};

}  // namespace

Navigation navigate(Web& web, const Mounting& mounting, Linker& linker, const StepObserver& observe) {
  return Navigator(web, mounting, linker).run(observe);
}

}  // namespace hil::estimation::mosaic
