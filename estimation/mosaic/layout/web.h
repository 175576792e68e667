#pragma once

#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string_view>
#include <vector>

#include "estimation/mosaic/filter.h"
#include "estimation/mosaic/registration/registration.h"

// A recorded survey as key frames and the links between them. It holds no pixels and no descriptors.
namespace hil::estimation::mosaic {

/// Told of each step of long work. A `total` of 0 is not known.
using StepObserver = std::function<void(std::string_view stage, std::size_t total)>;

/// Keeps the keypoints of the key frames, which take as much room as small pictures do.
class KeypointStore {
 public:
  virtual ~KeypointStore() = default;
  virtual void put(int number, const Keypoints& keypoints) = 0;
  [[nodiscard]] virtual Keypoints get(int number) const = 0;
};

/// A picture so near to a key frame that it shows nothing new, and is placed by that alone.
struct Follower {
  int number = 0;
  Intrinsics intrinsics;
  Eigen::AlignedBox2d field;
  PlaneMap key_T_view;
};

struct KeyPicture {
  int number = 0;         ///< Its place in the recording.
  Intrinsics intrinsics;  ///< With the picture's size.
  Eigen::AlignedBox2d field;
  double pixel = 0.0;  ///< As in `Keypoints`.
  std::optional<Altitude> altitude;
  std::vector<Follower> followers;
};

struct Link {
  int from = 0;  ///< Indices of the web's pictures.
  int to = 0;
  int matches_found = 0;
  std::vector<Match> matches;  ///< An even selection of those.
};

struct Web {
  std::vector<KeyPicture> pictures;  ///< In the order of the recording.
  std::vector<Link> links;
};

/// Which pictures hang together.
class Groups {
 public:
  explicit Groups(std::size_t pictures);
  explicit Groups(const Web& web);

  /// The first picture of its group.
  int first_of(int picture);
  /// False if they were in one group already.
  bool join(int a, int b);
  /// The pictures of each group, the largest group first.
  std::vector<std::vector<int>> members();

 private:
  std::vector<int> parents_;
};

/// The parts of a web that hang together, the largest first.
std::vector<Web> split(Web web);

/// Registers key frames, and no two of them twice.
class Linker {
 public:
  explicit Linker(KeypointStore& store) : store_(store) {}

  void keep(int number, const Keypoints& keypoints) { store_.put(number, keypoints); }
  /// Nothing if the pair is refused, or was tried before.
  std::optional<Link> link(const Web& web, int from, int to);
  /// Whether their strongest keypoints agree, which takes a tenth of the time to find out.
  [[nodiscard]] bool promising(const Web& web, int from, int to) const;

 private:
  KeypointStore& store_;
  std::set<std::pair<int, int>> tried_;
};

/// Chooses, of the pictures that one picture overlaps, a few that lie apart. Offer them the nearest first.
class Partners {
 public:
  explicit Partners(const Eigen::AlignedBox2d& field) : field_(field) {}

  /// `own_T_other` is where the other picture is expected, and `slack` how much nearer it may be.
  bool take(int other, const Eigen::AlignedBox2d& other_field, PlaneMap own_T_other, double slack);

 private:
  Eigen::AlignedBox2d field_;
  std::vector<std::pair<int, Spot>> taken_;
};

}  // namespace hil::estimation::mosaic
