// Preloaded into tumble, this counts the root's MPI calls and their bytes through MPI's profiling
// interface, and prints them at the end.
#include <mpi.h>

#include <cstdio>
#include <map>
#include <string>
#include <utility>

namespace {

std::map<std::string, std::pair<long, long>> calls_and_bytes;
std::map<MPI_Request, int> persistent_sends;  ///< and their bytes

void note(const char* name, int count, MPI_Datatype type, MPI_Comm ranks) {
  int size = 0;
  PMPI_Comm_size(ranks, &size);
  if (size == 1) return;
  PMPI_Type_size(type, &size);
  calls_and_bytes[name].first += 1;
  calls_and_bytes[name].second += static_cast<long>(count) * size;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm ranks) {
  note("Allreduce", count, type, ranks);
  return PMPI_Allreduce(in, out, count, type, op, ranks);
}

int MPI_Reduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op, int root,
               MPI_Comm ranks) {
  note("Reduce", count, type, ranks);
  return PMPI_Reduce(in, out, count, type, op, root, ranks);
}

int MPI_Allgather(const void* in, int count, MPI_Datatype type, void* out, int out_count,
                  MPI_Datatype out_type, MPI_Comm ranks) {
  note("Allgather", count, type, ranks);
  return PMPI_Allgather(in, count, type, out, out_count, out_type, ranks);
}

int MPI_Bcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm ranks) {
  note("Bcast", count, type, ranks);
  return PMPI_Bcast(data, count, type, root, ranks);
}

int MPI_Recv(void* data, int count, MPI_Datatype type, int from, int tag, MPI_Comm ranks,
             MPI_Status* status) {
  note("Recv", count, type, ranks);
  return PMPI_Recv(data, count, type, from, tag, ranks, status);
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  note("Send", count, type, ranks);
  return PMPI_Isend(data, count, type, to, tag, ranks, request);
}

int MPI_Send_init(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks,
                  MPI_Request* request) {
  const int status = PMPI_Send_init(data, count, type, to, tag, ranks, request);
  int size = 0;
  PMPI_Type_size(type, &size);
  persistent_sends[*request] = count * size;
  return status;
}

int MPI_Request_free(MPI_Request* request) {
  persistent_sends.erase(*request);
  return PMPI_Request_free(request);
}

int MPI_Startall(int count, MPI_Request* requests) {
  for (int i = 0; i < count; ++i) {
    if (persistent_sends.contains(requests[i]))
      note("Send", persistent_sends[requests[i]], MPI_BYTE, MPI_COMM_WORLD);
  }
  return PMPI_Startall(count, requests);
}

int MPI_Finalize() {
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  for (const auto& [name, total] : calls_and_bytes) {
    if (rank == 0) std::printf("messages %s %ld %ld\n", name.c_str(), total.first, total.second);
  }
  return PMPI_Finalize();
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
