#include "tasks/mosaic/map_work.h"

#include "tasks/mosaic/floor_matcher.h"

namespace hil::tasks {

MapWork::MapWork(const MosaicNavigationOptions& options, const estimation::Pose2& world_T_first,
                 const KeyPictures& key_pictures)
    : options_(options),
      key_pictures_(&key_pictures),
      filter_(estimation::mosaic::make_filter(
          {.start = {world_T_first.position.x(), world_T_first.position.y(), 1.0, world_T_first.yaw},
           .start_sigma = {options.start_sigma_m, options.start_sigma_m, 1.0, options.start_sigma_rad},
           .search = options.search})) {}

MapResult MapWork::perform(const MapJob& job, CrossoverFindings& findings) {
  findings.time = job.key_frame.time;
  const estimation::Innovation altitude = filter_->add(job.step);
  const KeyPictures::Picture newest = key_pictures_->find(filter_->size() - 1);
  for (const estimation::mosaic::Candidate& candidate : candidates()) {
    const KeyPictures::Picture earlier = key_pictures_->find(candidate.image);
    if (!earlier || !newest || findings.matches.size() == CrossoverFindings::kMost) continue;
    if (const auto match = match_from_above(*earlier, *newest, options_.floor_slope))
      findings.matches.push_back({candidate.image, *match});
  }
  return cross(altitude, findings);
}

MapResult MapWork::repeat(const MapJob& job, const CrossoverFindings& findings) {
  const estimation::Innovation altitude = filter_->add(job.step);
  candidates();
  return cross(altitude, findings);
}

std::vector<estimation::mosaic::Candidate> MapWork::candidates() {
  return options_.crossovers ? filter_->candidates() : std::vector<estimation::mosaic::Candidate>();
}

MapResult MapWork::cross(const estimation::Innovation& altitude, const CrossoverFindings& findings) {
  MapResult result{.key_frame = filter_->size() - 1, .altitude = altitude};
  const Eigen::Vector2d before_m = filter_->newest().value.head<2>();
  for (const auto& [from, displacement] : findings.matches) {
    if (!options_.crossovers) break;
    result.crossovers.push_back(
        {from, filter_->cross(from, result.key_frame, allowing_for_lens(displacement, options_.lens_sigma_share))});
  }
  result.pose = filter_->newest();
  result.correction_m = (result.pose.value.head<2>() - before_m).norm();
  return result;
}

}  // namespace hil::tasks
