#include "estimation/mosaic/filter.h"

#include <stdexcept>
#include <string_view>

#include <fmt/core.h>

#include "estimation/mosaic/filters/measurements.h"

namespace hil::estimation::mosaic {
namespace {

void require_option(std::string_view name, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw std::invalid_argument(fmt::format("{} is {}, but must be from {} to {}", name, value, least, most));
}

}  // namespace

std::unique_ptr<Filter> make_filter(const FilterOptions& options) {
  for (int row = 0; row < 4; ++row) {
    require_option("start", options.start[row], row == kZ ? 1e-9 : -1e9, 1e9);
    require_option("start_sigma", options.start_sigma[row], 1e-9, 1e9);
    require_option("start_velocity_sigma", options.start_velocity_sigma[row], 1e-9, 1e9);
    require_option("acceleration_sigma", options.acceleration_sigma[row], 1e-9, 1e9);
  }
  require_option("search.reach", options.search.reach, 1e-6, 1e6);
  require_option("search.sigmas", options.search.sigmas, 0.0, 100.0);
  require_option("search.skip_recent", options.search.skip_recent, 0.0, 1e9);
  require_option("search.max_candidates", options.search.max_candidates, 0.0, 1e9);
  require_option("search.max_reaches", options.search.max_reaches, 1.0, 100.0);
  return options.method == Method::dense ? make_dense_filter(options) : make_sparse_filter(options);
}

}  // namespace hil::estimation::mosaic
