#pragma once

#include <string>

#include "hil/loop/trial_files.h"

namespace hil {

/// As TrialFiles::set, for a value that comes from `origin`.
void assign(TrialFiles& files, const std::string& key, const std::string& yaml, const Origin& origin);

}  // namespace hil
