#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "hil/config/section.h"

namespace hil {

/// A YAML file whose values remember where they came from.
class Document {
 public:
  /// Contents of files, by the path as a document writes it.
  using Files = std::map<std::string, std::string>;

  /// `name` is for messages, and paths in the text are relative to `folder`.
  Document(std::string_view text, const std::string& name, const std::filesystem::path& folder = {});
  static Document load(const std::filesystem::path& path);

  Document(const Document& other);
  Document(Document&& other) noexcept;
  Document& operator=(Document other) noexcept;
  ~Document();

  /// Sections point into the document: it must stay where it is while they are in use.
  Section root();

  /// Replaces the value at a path such as "task.duration_s" or "thrusters.0.x_m" with `yaml`.
  void set(std::string_view dotted_key, std::string_view yaml, const Origin& origin);

  /// Puts the values of `source`'s mapping `key`, whose keys are paths as for `set`, in force in place of this
  /// document's own. Those are kept, for `AsWritten` and for `resolved`.
  void overlay(Document& source, std::string_view key);

  /// While it lives, the document reads as it was written, without its overlays.
  class AsWritten {
   public:
    explicit AsWritten(Document& document);
    AsWritten(const AsWritten&) = delete;
    AsWritten& operator=(const AsWritten&) = delete;
    ~AsWritten();

   private:
    ConfigNode* root_;
  };

  /// Serves these files in place of the disk's, as for a shipped or a logged rig.
  void provide(const Files& files);
  /// The files that `Section::file` has read.
  [[nodiscard]] const Files& files_read() const { return files_read_; }

  /// Makes the document independent of where it lies: each file that it has read is named anew, by a plain name that
  /// starts with `prefix`. Returns the files that must lie beside it.
  Files gather_files(const std::string& prefix);

  /// Once everything has been read: throws for the first key that nothing asked for, and names the nearest known one.
  void reject_unknown_keys() const;

  /// The file as written, with the fallbacks that were used filled in.
  [[nodiscard]] std::string resolved() const;

 private:
  friend class Section;

  std::unique_ptr<ConfigNode> root_;
  Files provided_;
  Files files_read_;
};

/// YAML for exactly this text.
std::string yaml_quoted(const std::string& text);

/// Reads a file's `version` key, which may be left out, and refuses a file that is newer than this program.
void check_format_version(const Section& root, int newest_known);

}  // namespace hil
