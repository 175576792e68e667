#include "tests/cli/trials/lab.h"
#include "tests/support/skipping.h"

namespace hil::test {
namespace {

TEST_CASE("Slurm gives those files too, and users' names stay text in its scripts") {
  const Lab lab;
  lab.run("one");
  Words words = lab.command("cluster", {"--slurm", "3", "--wait", "--sbatch=--time=10"});
  words.insert(words.begin(), source_path("scripts/with-slurm"));
  const Finished finished = Process(words).wait();
  CAPTURE(finished.err);
  if (finished.status == 77) return report_as_skipped(finished.err);
  CHECK(finished.status == 1);
  CHECK(finished.out == contents_of(lab.at("one/result.json")));
  CHECK(lab.hashes("cluster") == lab.hashes("one"));
  CHECK(holds(contents_of(lab.at("cluster/slurm/shard-2.out")), "shard 2 of 3"));
}

}  // namespace
}  // namespace hil::test
