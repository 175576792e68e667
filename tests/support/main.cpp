#define DOCTEST_CONFIG_IMPLEMENT
#include <cstdlib>

#include <doctest/doctest.h>

#include "tests/support/skipping.h"

namespace {

unsigned cases_run = 0;

/// Lets CTest show a file whose cases were all skipped as skipped, not as passed.
struct CaseCounter : doctest::IReporter {
  explicit CaseCounter(const doctest::ContextOptions& /*options*/) {}
  void test_case_start(const doctest::TestCaseData& /*data*/) override { ++cases_run; }
  void report_query(const doctest::QueryData& /*data*/) override { ++cases_run; }
  void test_run_start() override {}
  void test_run_end(const doctest::TestRunStats& /*stats*/) override {}
  void test_case_reenter(const doctest::TestCaseData& /*data*/) override {}
  void test_case_end(const doctest::CurrentTestCaseStats& /*stats*/) override {}
  void test_case_exception(const doctest::TestCaseException& /*exception*/) override {}
  void subcase_start(const doctest::SubcaseSignature& /*signature*/) override {}
  void subcase_end() override {}
  void log_assert(const doctest::AssertData& /*data*/) override {}
  void log_message(const doctest::MessageData& /*data*/) override {}
  void test_case_skipped(const doctest::TestCaseData& /*data*/) override {}
};

REGISTER_LISTENER("counter", 0, CaseCounter);

}  // namespace

void hil::test::report_as_skipped(const std::string& why) {
  MESSAGE("skipped: ", why);
  --cases_run;
}

int main(int argc, char** argv) {
  setenv("RC_PARAMS", "seed=20070709 max_success=100", 0);
  const int status = doctest::Context(argc, argv).run();
  constexpr int kSkipped = 77;
  return status == 0 && cases_run == 0 ? kSkipped : status;
}
