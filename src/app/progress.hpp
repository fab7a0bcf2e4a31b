// Progress on standard error, and printing that does not collide with it.
#pragma once

#include <future>
#include <string>

#include "run/options.hpp"

namespace tumble {

/// While it lives, a thread shows the stages under way. So progress appears even during a call into
/// a library or a wait for other ranks. On a terminal it redraws one line, and in a log it writes
/// whole lines. The thread calls neither MPI, PETSc nor HDF5.
class Progress {
 public:
  explicit Progress(bool shown);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

 private:
  std::promise<void> finished_;
  std::future<void> thread_;
};

/// Text for standard output, and a line for standard error. Both erase the progress line first.
void print_output(const std::string& text);
void print_message(const std::string& line);

/// A listener that prints all warnings, and the notes if they are wanted.
Listener printing_listener(bool with_notes);

}  // namespace tumble
