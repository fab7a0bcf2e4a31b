// A thin layer over HDF5: ownership of its handles, and its errors as exceptions.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace tumble::hdf5 {

[[noreturn]] void throw_last_error();

/// Passes on the result of an HDF5 call, or throws if it is an error.
template <typename Result>
Result checked(Result result) {
  if (result < 0) throw_last_error();
  return result;
}

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&&) = delete;
  ~Handle() {
    if (id_ != H5I_INVALID_HID) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

  /// Gives up ownership without closing the object.
  void abandon() { id_ = H5I_INVALID_HID; }

  /// Closing a file writes to it, so its errors must be seen.
  void close() { checked(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_;
};

/// Starts the library, silent and with no clean-up at exit. That clean-up crashes on a file whose
/// closing failed, as it does on a full disk. Call this before MPI starts, or MPI's end runs it.
void start();

/// The properties with which every file is opened.
Handle file_access();

Handle create_file(const std::filesystem::path& path, hid_t access = file_access());
Handle open_file(const std::filesystem::path& path, unsigned mode, hid_t access = file_access());

/// Opens the group, or creates it such that it remembers the order of its members.
Handle require_group(hid_t parent, const std::string& name);

Handle make_space(const std::vector<hsize_t>& shape);

template <typename T>
hid_t native_type() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (std::is_same_v<T, std::int64_t>) return H5T_NATIVE_INT64;
  if constexpr (std::is_same_v<T, std::uint64_t>) return H5T_NATIVE_UINT64;
  if constexpr (std::is_same_v<T, std::int8_t>) return H5T_NATIVE_INT8;
}

/// UTF-8 text of any length.
Handle text_type();

}  // namespace tumble::hdf5
