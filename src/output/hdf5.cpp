#include "output/hdf5.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string_view>

namespace tumble::hdf5 {

void throw_last_error() {
  std::string cause;
  const auto keep_innermost = [](unsigned depth, const H5E_error2_t* error, void* text) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
  // A failed system call comes with a long list of details. Its message is the one that matters.
  constexpr std::string_view marker = "error message = '";
  if (const std::size_t found = cause.find(marker); found != std::string::npos) {
    cause.erase(0, found + marker.size());
    cause.erase(std::min(cause.find('\''), cause.size()));
  }
  throw std::runtime_error(cause.empty() ? "HDF5 failed" : cause);
}

void start() {
  // We write only to files of our own, and many cluster file systems have no locks. Unlike
  // H5Pset_file_locking, the variable works in every version.
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
  H5dont_atexit();
  checked(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
}

Handle file_access() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  return access;
}

Handle create_file(const std::filesystem::path& path, hid_t access) {
  const Handle creation(H5Pcreate(H5P_FILE_CREATE));
  checked(H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access));
}

Handle open_file(const std::filesystem::path& path, unsigned mode, hid_t access) {
  return Handle(H5Fopen(path.c_str(), mode, access));
}

Handle require_group(hid_t parent, const std::string& name) {
  if (checked(H5Lexists(parent, name.c_str(), H5P_DEFAULT)) > 0) {
    return Handle(H5Gopen2(parent, name.c_str(), H5P_DEFAULT));
  }
  const Handle link(H5Pcreate(H5P_LINK_CREATE));
  const Handle creation(H5Pcreate(H5P_GROUP_CREATE));
  checked(H5Pset_char_encoding(link, H5T_CSET_UTF8));
  checked(H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
  return Handle(H5Gcreate2(parent, name.c_str(), link, creation, H5P_DEFAULT));
}

Handle make_space(const std::vector<hsize_t>& shape) {
  return Handle(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

}  // namespace tumble::hdf5
