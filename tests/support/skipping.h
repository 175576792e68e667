#pragma once

#include <string>

namespace hil::test {

/// For a case that finds out only as it runs that this machine cannot serve it.
void report_as_skipped(const std::string& why);

}  // namespace hil::test
