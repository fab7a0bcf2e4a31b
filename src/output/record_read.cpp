#include <hdf5_hl.h>

#include <array>

#include "output/record_io.hpp"

namespace tumble {
namespace {

using hdf5::checked;
using hdf5::Handle;

/// A name, from an HDF5 function that gives its length when it has no buffer.
template <typename Query>
std::string read_name(const Query& query) {
  std::string name(static_cast<std::size_t>(checked(query(nullptr, 0))), '\0');
  checked(query(name.data(), name.size() + 1));
  return name;
}

std::string take_text(char* text) {
  std::string copy = text != nullptr ? text : "";
  H5free_memory(text);
  return copy;
}

Attribute read_attribute(hid_t attribute) {
  const auto read = [&](hid_t type, auto value) {
    checked(H5Aread(attribute, type, &value));
    return value;
  };
  switch (H5Tget_class(Handle(H5Aget_type(attribute)))) {
    case H5T_INTEGER:
      return read(H5T_NATIVE_INT64, std::int64_t{});
    case H5T_FLOAT:
      return read(H5T_NATIVE_DOUBLE, 0.0);
    default:
      return take_text(read(hdf5::text_type(), static_cast<char*>(nullptr)));
  }
}

Values read_values(hid_t dataset, std::size_t count) {
  const auto read = [&]<typename T>(hid_t type, T /*example*/) {
    std::vector<T> values(count);
    if (count > 0) checked(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return values;
  };
  const Handle type(H5Dget_type(dataset));
  if (H5Tget_class(type) == H5T_FLOAT) return read(H5T_NATIVE_DOUBLE, 0.0);
  if (H5Tget_class(type) == H5T_INTEGER) {
    if (H5Tget_size(type) == 1) return read(H5T_NATIVE_INT8, std::int8_t{});
    if (H5Tget_sign(type) == H5T_SGN_NONE) return read(H5T_NATIVE_UINT64, std::uint64_t{});
    return read(H5T_NATIVE_INT64, std::int64_t{});
  }
  std::vector<std::string> texts;
  for (char* text : read(hdf5::text_type(), static_cast<char*>(nullptr))) {
    texts.push_back(take_text(text));
  }
  return texts;
}

Dataset read_dataset(hid_t handle, const std::string& name) {
  Dataset dataset{name, {}, {}, {}};
  if (checked(H5Aexists(handle, "description")) > 0) {
    dataset.description =
        std::get<std::string>(read_attribute(Handle(H5Aopen(handle, "description", H5P_DEFAULT))));
  }
  std::array<hsize_t, H5S_MAX_RANK> shape{};
  const int rank =
      checked(H5Sget_simple_extent_dims(Handle(H5Dget_space(handle)), shape.data(), nullptr));
  std::size_t count = 1;
  for (int d = 0; d < rank; ++d) {
    std::array<char, 256> label{};
    checked(H5DSget_label(handle, static_cast<unsigned>(d), label.data(), label.size()));
    dataset.dimensions.push_back({label.data(), shape[d]});
    count *= shape[d];
  }
  dataset.values = read_values(handle, count);
  return dataset;
}

}  // namespace

Group read_record(hid_t file, const std::string& path, Reading reading) {
  const Handle location(H5Gopen2(file, path.c_str(), H5P_DEFAULT));
  Group group;
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  checked(H5Aiterate2(location, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names));
  for (const std::string& name : names) {
    const Handle attribute(H5Aopen(location, name.c_str(), H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) continue;  // not ours
    group.attributes[name] = read_attribute(attribute);
  }

  H5G_info_t info{};
  checked(H5Gget_info(location, &info));
  for (hsize_t i = 0; i < info.nlinks; ++i) {
    const std::string name = read_name([&](char* buffer, std::size_t size) {
      return H5Lget_name_by_idx(location, ".", H5_INDEX_CRT_ORDER, H5_ITER_INC, i, buffer, size,
                                H5P_DEFAULT);
    });
    const Handle child(H5Oopen(location, name.c_str(), H5P_DEFAULT));
    if (H5Iget_type(child) == H5I_GROUP) {
      group.groups.push_back(read_record(location, name, reading));
      group.groups.back().name = name;
    } else if (reading == Reading::everything) {
      group.datasets.push_back(read_dataset(child, name));
    }
  }
  return group;
}

Group read_record(const std::filesystem::path& path, Reading reading) {
  return read_record(hdf5::open_file(path, H5F_ACC_RDONLY), "/", reading);
}

Group from_image(std::string image) {
  const Handle access = hdf5::file_access();
  checked(H5Pset_fapl_core(access, 1 << 20, false));
  checked(H5Pset_file_image(access, image.data(), image.size()));
  return read_record(hdf5::open_file("/dev/null/image", H5F_ACC_RDONLY, access), "/");
}

}  // namespace tumble
