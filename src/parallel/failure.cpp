#include "parallel/failure.hpp"

#include <mpi.h>

#include <cstdio>
#include <cstdlib>
#include <new>
#include <stdexcept>
#include <utility>

#include "numerics/error.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

std::string failure_context;

}  // namespace

Failure Failure::of(const std::exception_ptr& exception) {
  try {
    std::rethrow_exception(exception);
  } catch (const Interrupted&) {
    return {Kind::interrupted, "stopped early."};
  } catch (const UsageError& error) {
    return {Kind::usage, error.what()};
  } catch (const InputError& error) {
    return {Kind::input, error.what()};
  } catch (const std::bad_alloc&) {
    return {Kind::memory, "out of memory. Use fewer frames, cells or ranks on each node."};
  } catch (const std::exception& error) {
    return {Kind::other, error.what()};
  } catch (...) {
    return {Kind::other, "a library threw an exception of an unknown type."};
  }
}

void Failure::raise() const {
  switch (kind) {
    case Kind::interrupted:
      throw Interrupted();
    case Kind::usage:
      throw UsageError(message);
    case Kind::input:
      throw InputError(message);
    case Kind::memory:
      throw std::bad_alloc();
    case Kind::other:
      break;
  }
  throw std::runtime_error(message);
}

void abort_job(const Failure& failure) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  std::fflush(stdout);
  std::fprintf(stderr,
               "tumble: rank %d: %s%s\nThe other ranks cannot go on without it, so the job ends. "
               "--resume goes on from the last checkpoint, if there is one.\n",
               rank, failure_context.c_str(), failure.message.c_str());
  const int status = failure.is_bad_input() ? 2 : 1;
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

void set_failure_context(std::string context) { failure_context = std::move(context); }

}  // namespace tumble
