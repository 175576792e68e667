#pragma once

#include <span>
#include <vector>

#include "cli/beacons/frame_poses.h"

// Ids in a table of pixels come from the user's own detector, which may name a reflection or mix two beacons up.

namespace hil::cli::beacons {

/// Of the lights that have a beacon's name.
std::vector<Sighting> named_sightings(const Layout& layout, std::span<const Light> lights);

/// Where rows of one frame have the same id, keeps the one that fits best, or the first where the pixels cannot tell.
void choose_among_repeats(Recording& recording);

/// The frame, with the lights that do not fit the pose that most of them agree on made foreign. Nothing if too few
/// agree.
std::optional<Frame> without_wrong_ids(const Recording& recording, const Frame& frame, const Aids& aids,
                                       double sigma_px);

/// Warns of lights that came with an id and are part of no pose, if they are more than this share.
void tell_of_unused_ids(Recording& recording, std::span<const FramePose> poses, double tolerated_share);

}  // namespace hil::cli::beacons
