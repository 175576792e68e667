#pragma once

#include <string>
#include <vector>

#include "estimation/beacons/layout.h"

namespace hil {
class Table;
}

namespace hil::cli::beacons {

using namespace estimation::beacons;

struct BeaconFile {
  std::string path;
  Layout layout;
  std::vector<std::string> ids;  ///< The user's name of each beacon.
};

/// Reads a table `id,x,y,z`, with optional `nx,ny,nz`, `beam` and `code`. Throws an InputError.
BeaconFile read_beacon_file(const std::string& path);

/// The cell of the column "id", with "2.0" and "02" as "2".
std::string beacon_id(const Table& table, std::size_t row);

}  // namespace hil::cli::beacons
