#include "parallel/communicator.hpp"

#include <algorithm>
#include <chrono>
#include <numeric>
#include <stdexcept>
#include <thread>
#include <vector>

#include "numerics/error.hpp"
#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"

namespace tumble {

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
  std::vector<std::uint64_t> wishes(static_cast<std::size_t>(size()));
  MPI_Allgather(&wanted, 1, MPI_UINT64_T, wishes.data(), 1, MPI_UINT64_T, handle_);
  std::partial_sum(wishes.begin(), wishes.end(), wishes.begin());
  const std::uint64_t through = wishes[static_cast<std::size_t>(rank())];
  const std::uint64_t total = wishes.back();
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
  int arrived = 0;
  while (MPI_Test(&request, &arrived, MPI_STATUS_IGNORE), arrived == 0) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

void Communicator::together(const std::function<void()>& work) const {
  if (size() == 1) return work();
  std::string error;  // a letter for its kind, then its message
  try {
    work();
  } catch (const InputError& input) {
    error = std::string("i") + input.what();
  } catch (const std::exception& failure) {
    error = std::string("f") + failure.what();
  } catch (const Interrupted&) {
    error = "s";
  }
  const int first = -static_cast<int>(max(-(error.empty() ? size() : rank())));
  if (first == size()) return;
  broadcast(error, first);
  if (error[0] == 's') throw Interrupted();
  if (error[0] == 'i') throw InputError(error.substr(1));
  throw std::runtime_error(error.substr(1));
}

void Communicator::interruptible(const std::function<void()>& work) const {
  bool interrupted = false;
  std::exception_ptr error;
  try {
    work();
  } catch (const Interrupted&) {
    interrupted = true;
  } catch (const std::exception&) {
    error = std::current_exception();
  }
  if (any(interrupted)) throw Interrupted();
  if (error) std::rethrow_exception(error);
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

Subgroup::~Subgroup() { MPI_Comm_free(&handle_); }

}  // namespace tumble
