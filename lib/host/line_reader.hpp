// Walks a text line by line, and throws FileError with the file's name and the current line.
#pragma once

#include <string>
#include <string_view>

#include "host/file_error.hpp"
#include "host/text.hpp"

namespace pathwise::host {

class LineReader {
 public:
  // The text must outlive the reader. A byte-order mark is skipped. Throws unless the text is
  // UTF-8.
  LineReader(std::string_view text, std::string file);

  // Moves to the next line that is not blank. A line ends at LF, CRLF, CR or the end of the text.
  // At the end it returns false, and the last line of the text is the current one for messages.
  bool next_line();

  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] int line_number() const { return line_number_; }
  [[nodiscard]] const std::string& file() const { return file_; }

  [[noreturn]] void fail(const std::string& cause) const;

  // Each of these fails unless the word is what it asks for.
  [[nodiscard]] double number(std::string_view word) const;  // Finite.
  [[nodiscard]] double number_or_infinity(std::string_view word) const;
  // Both ends are included. `what` names it in the message, as "the row index".
  [[nodiscard]] int integer(std::string_view word, int lowest, int highest,
                            std::string_view what) const;

  // Call this before allocating, with the entries of all the file's matrices together.
  void check_size(double dense_entries) const;

 private:
  std::string_view rest_;
  std::string_view line_;
  std::string file_;
  int line_number_ = 0;
};

}  // namespace pathwise::host
