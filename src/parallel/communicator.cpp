#include "parallel/communicator.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <numeric>
#include <thread>
#include <vector>

#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "parallel/failure.hpp"

namespace tumble {
namespace {

using Clock = std::chrono::steady_clock;

/// How long a rank that has failed waits for the others. Ranks that work in step meet a common
/// error almost at once, and these seconds allow for a busy node.
constexpr std::chrono::seconds wait_after_failure{4};

/// Each later rank waits a second longer, up to this many, so that only the first of several
/// failing ranks prints its error.
constexpr int most_extra_seconds = 20;

/// Waits without spinning. Returns false if the deadline comes first.
bool completes_by(MPI_Request& request, Clock::time_point deadline) {
  int arrived = 0;
  while (MPI_Test(&request, &arrived, MPI_STATUS_IGNORE), arrived == 0) {
    if (Clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

std::exception_ptr exception_from(const std::function<void()>& work) {
  try {
    work();
    return nullptr;
  } catch (...) {
    return std::current_exception();
  }
}

/// Collective. Throws on all ranks if any has an exception.
void throw_on_all(const Communicator& ranks, const std::exception_ptr& exception) {
  const Failure own = exception ? Failure::of(exception) : Failure{};
  std::array<double, 2> found{own.kind == Failure::Kind::interrupted ? 1.0 : 0.0,
                              -static_cast<double>(exception ? ranks.rank() : ranks.size())};
  ranks.max(found);
  if (found[0] > 0) throw Interrupted();
  const auto first_rank = static_cast<int>(-found[1]);
  if (first_rank == ranks.size()) return;
  std::string bytes = static_cast<char>(own.kind) + own.message;
  ranks.broadcast(bytes, first_rank);
  const Failure first{static_cast<Failure::Kind>(bytes[0]), bytes.substr(1)};
  // All ranks must throw one type, or different handlers would catch it.
  if (ranks.any(!exception || own != first)) first.raise();
  std::rethrow_exception(exception);
}

}  // namespace

Share share_of(const Share& whole, int index, int parts) {
  const auto start = [&](std::uint64_t part) {
    const auto count = static_cast<std::uint64_t>(parts);
    return whole.begin + part * (whole.size() / count) + std::min(part, whole.size() % count);
  };
  const auto part = static_cast<std::uint64_t>(index);
  return {start(part), start(part + 1)};
}

void in_parts(std::size_t total, std::size_t most,
              const std::function<void(std::size_t, int)>& transfer) {
  for (std::size_t offset = 0; offset < total; offset += most) {
    transfer(offset, static_cast<int>(std::min(most, total - offset)));
  }
}

int Communicator::rank() const {
  int rank = 0;
  MPI_Comm_rank(handle_, &rank);
  return rank;
}

int Communicator::size() const {
  int size = 0;
  MPI_Comm_size(handle_, &size);
  return size;
}

void Communicator::sum(std::span<double> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                handle_);
}

void Communicator::max(std::span<double> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_MAX,
                handle_);
}

double Communicator::max(double value) const {
  max(std::span(&value, 1));
  return value;
}

std::uint64_t Communicator::sum(std::uint64_t value) const {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_SUM, handle_);
  return value;
}

Share Communicator::deal(Share& left, std::uint64_t wanted) const {
  // Not MPI_Scan, which some libraries pass along the ranks one by one.
  std::vector<std::uint64_t> counts(static_cast<std::size_t>(size()));
  MPI_Allgather(&wanted, 1, MPI_UINT64_T, counts.data(), 1, MPI_UINT64_T, handle_);
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  const std::uint64_t through = counts[static_cast<std::size_t>(rank())];
  const std::uint64_t total = counts.back();
  const std::uint64_t dealt = std::min(total, left.size());
  const auto place = [&](std::uint64_t count) {
    return left.begin + static_cast<std::uint64_t>(static_cast<__uint128_t>(count) * dealt / total);
  };
  const Share own{place(through - wanted), place(through)};
  left.begin += dealt;
  return own;
}

void Communicator::sum_to_root(std::span<std::uint64_t> values) const {
  in_parts(values.size(), largest_transfer_bytes / 8, [&](std::size_t offset, int count) {
    std::uint64_t* part = &values[offset];
    MPI_Reduce(is_root() ? MPI_IN_PLACE : part, part, count, MPI_UINT64_T, MPI_SUM, 0, handle_);
  });
}

void Communicator::merge_to_root(void* items, std::size_t count, std::size_t item_bytes,
                                 MPI_User_function* merge) const {
  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_Op operation = MPI_OP_NULL;
  MPI_Type_contiguous(static_cast<int>(item_bytes), MPI_BYTE, &type);
  MPI_Type_commit(&type);
  MPI_Op_create(merge, 1, &operation);
  in_parts(count, largest_transfer_bytes / item_bytes, [&](std::size_t offset, int length) {
    void* part = static_cast<char*>(items) + offset * item_bytes;
    MPI_Reduce(is_root() ? MPI_IN_PLACE : part, part, length, type, operation, 0, handle_);
  });
  MPI_Op_free(&operation);
  MPI_Type_free(&type);
}

void Communicator::broadcast(std::string& bytes, int from) const {
  std::uint64_t length = bytes.size();
  MPI_Bcast(&length, 1, MPI_UINT64_T, from, handle_);
  bytes.resize(length);
  in_parts(length, largest_transfer_bytes, [&](std::size_t offset, int count) {
    MPI_Bcast(&bytes[offset], count, MPI_BYTE, from, handle_);
  });
}

void Communicator::send_to_root(std::string& bytes, int from) const {
  if (from == 0 || (rank() != from && !is_root())) return;
  const auto transfer = [&](void* data, int count) {
    if (is_root()) {
      MPI_Recv(data, count, MPI_BYTE, from, 0, handle_, MPI_STATUS_IGNORE);
    } else {
      MPI_Send(data, count, MPI_BYTE, 0, 0, handle_);
    }
  };
  std::uint64_t length = bytes.size();
  transfer(&length, sizeof length);
  bytes.resize(length);
  in_parts(length, largest_transfer_bytes,
           [&](std::size_t offset, int count) { transfer(&bytes[offset], count); });
}

void Communicator::rest_until_all_arrive() const {
  const ProgressStage stage("waiting for the other ranks");
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(handle_, &request);
  completes_by(request, Clock::time_point::max());
}

void Communicator::together(const std::function<void()>& work) const {
  if (size() == 1) return work();
  throw_on_all(*this, exception_from(work));
}

void Communicator::collectively(const std::function<void()>& work) const {
  if (size() == 1) return work();
  // The barrier has a communicator of its own, so that MPI cannot match it with a collective call
  // in which another rank is still waiting.
  const Subgroup meeting(*this);
  const std::exception_ptr exception = exception_from(work);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(meeting.ranks().handle(), &request);
  if (exception) {
    const Failure failure = Failure::of(exception);
    const auto deadline = Clock::now() + wait_after_failure +
                          std::chrono::seconds(std::min(rank(), most_extra_seconds));
    if (failure.kind != Failure::Kind::interrupted && !completes_by(request, deadline))
      abort_job(failure);
  }
  // NOLINTNEXTLINE(clang-analyzer-optin.mpi.MPI-Checker): it does not know MPI_Ibarrier
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  throw_on_all(meeting.ranks(), exception);
}

void Communicator::on_root(const std::function<void()>& work) const {
  together([&] {
    if (is_root()) work();
  });
}

std::string Communicator::from_root(const std::function<std::string()>& work) const {
  std::string answer;
  on_root([&] { answer = work(); });
  broadcast(answer);
  return answer;
}

Subgroup::Subgroup(const Communicator& parent, int colour) {
  MPI_Comm_split(parent.handle(), colour, parent.rank(), &handle_);
}

Subgroup::Subgroup(const Communicator& parent) { MPI_Comm_dup(parent.handle(), &handle_); }

Subgroup::~Subgroup() { MPI_Comm_free(&handle_); }

}  // namespace tumble
