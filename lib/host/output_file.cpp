#include "host/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <list>
#include <utility>

namespace pathwise::host {
namespace {

namespace fs = std::filesystem;

bool is_open_as(const std::string& path, int descriptor) {
  struct stat named {};
  struct stat open {};
  return stat(path.c_str(), &named) == 0 && fstat(descriptor, &open) == 0 &&
         named.st_dev == open.st_dev && named.st_ino == open.st_ino;
}

// One output on its way. Unless committed, it leaves nothing behind.
class PendingOutput {
 public:
  explicit PendingOutput(const OutputFile& file) : file_(file) {}
  PendingOutput(const PendingOutput&) = delete;
  PendingOutput& operator=(const PendingOutput&) = delete;
  ~PendingOutput() {
    if (descriptor_ >= 0) close(descriptor_);
    if (!temporary_.empty()) unlink(temporary_.c_str());
  }

  void open_destination() {
    const char* const path = file_.path.c_str();
    struct stat old {};
    const bool exists = stat(path, &old) == 0;
    require(exists || (errno == ENOENT && !file_.path.empty()));
    // A redirected stream must not be replaced, though it is a regular file.
    if (const bool is_output = is_standard_output(file_.path);
        is_output || is_open_as(file_.path, STDERR_FILENO)) {
      std::fflush(nullptr);
      descriptor_ = dup(is_output ? STDOUT_FILENO : STDERR_FILENO);
    } else if (exists && !S_ISREG(old.st_mode)) {
      descriptor_ = open(path, O_WRONLY);
    } else {
      require(!exists || access(path, W_OK) == 0);
      open_temporary();
      require(!exists || fchmod(descriptor_, old.st_mode & 0777) == 0);
    }
    require(descriptor_ >= 0);
  }

  void write_content() {
    for (std::string_view rest = file_.content; !rest.empty();) {
      const ssize_t count = write(descriptor_, rest.data(), rest.size());
      if (count < 0 && errno == EPIPE) break;  // The reader has seen all that it wants.
      require(count >= 0 || errno == EINTR);
      if (count > 0) rest.remove_prefix(count);
    }
    require(is_stream() || fsync(descriptor_) == 0);
    require(close(std::exchange(descriptor_, -1)) == 0);
  }

  void commit() {
    require(is_stream() || std::rename(temporary_.c_str(), target_.c_str()) == 0);
    temporary_.clear();
  }

  [[nodiscard]] bool is_stream() const { return target_.empty(); }
  [[nodiscard]] const fs::path& target() const { return target_; }

 private:
  void open_temporary() {
    // A link's target need not exist yet. Links in a circle have been refused by `stat`.
    target_ = fs::absolute(file_.path);
    while (fs::is_symlink(target_)) target_ = target_.parent_path() / fs::read_symlink(target_);
    target_ = fs::weakly_canonical(target_);
    for (int attempt = 0; descriptor_ < 0; ++attempt) {
      const fs::path name = target_.parent_path() / (".pathwise-" + std::to_string(getpid()) + "-" +
                                                     std::to_string(attempt));
      descriptor_ = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666);
      require(descriptor_ >= 0 || errno == EEXIST);
      if (descriptor_ >= 0) temporary_ = name;
    }
  }

  void require(bool succeeded) const {
    if (succeeded) return;
    const std::string cause = std::strerror(errno);
    throw FileError(file_.path == "-" ? "standard output" : file_.path,
                    "cannot be written: " + cause);
  }

  const OutputFile& file_;
  fs::path target_, temporary_;
  int descriptor_ = -1;
};

}  // namespace

void write_files(const std::vector<OutputFile>& files) {
  std::list<PendingOutput> outputs;
  for (const OutputFile& file : files) {
    PendingOutput& output = outputs.emplace_back(file);
    output.open_destination();
    for (const PendingOutput& other : outputs) {
      if (&other != &output && !output.is_stream() && other.target() == output.target()) {
        throw FileError(file.path, "is named for two outputs");
      }
    }
  }
  // What a stream has taken cannot be taken back, so streams go last.
  for (const bool streams : {false, true}) {
    for (PendingOutput& output : outputs) {
      if (output.is_stream() == streams) output.write_content();
    }
  }
  for (PendingOutput& output : outputs) output.commit();
}

void write_file(const std::string& path, const std::string& content) {
  write_files({{path, content}});
}

bool is_standard_output(const std::string& path) {
  return path == "-" || is_open_as(path, STDOUT_FILENO);
}

bool is_same_file(const std::string& first, const std::string& second) {
  std::error_code absent;
  return fs::is_regular_file(first, absent) && fs::equivalent(first, second, absent);
}

}  // namespace pathwise::host
