#pragma once

#include <variant>

#include "hil/device/floor_samples.h"
#include "hil/device/picture_shelf.h"
#include "hil/loop/worker.h"
#include "tasks/mosaic/findings.h"
#include "tasks/mosaic/key_pictures.h"
#include "tasks/mosaic/options.h"

namespace hil::tasks {

struct PictureJob {
  PictureSample picture;
  estimation::mosaic::Displacement expected;  ///< From the key frame.
  bool at_rest = false;
};

/// Finds each picture in the key frame, and chooses the next key frame. Its findings are all of its result.
class PictureWork final : public Work<PictureJob, PictureFindings, std::monostate> {
 public:
  PictureWork(const MosaicNavigationOptions& options, const estimation::CameraModel& camera, const PictureShelf& shelf,
              KeyPictures& key_pictures)
      : spacing_(options.spacing),
        floor_slope_(options.floor_slope),
        camera_(&camera),
        shelf_(&shelf),
        key_pictures_(&key_pictures) {}

  std::monostate perform(const PictureJob& job, PictureFindings& findings) override;
  std::monostate repeat(const PictureJob& /*job*/, const PictureFindings& /*findings*/) override { return {}; }

 private:
  [[nodiscard]] PictureFindings examine(const PictureJob& job, const estimation::mosaic::Keypoints& picture) const;

  estimation::mosaic::KeyFrameSpacing spacing_;
  double floor_slope_;
  const estimation::CameraModel* camera_;
  const PictureShelf* shelf_;
  KeyPictures* key_pictures_;
  KeyPictures::Picture key_frame_;
  KeyPictures::Picture unmatched_;  // The picture before, if it matched nothing.
};

using PictureWorker = Worker<PictureJob, PictureFindings, std::monostate>;

}  // namespace hil::tasks
