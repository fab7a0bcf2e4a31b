#include <hdf5_hl.h>

#include <map>

#include "output/record_io.hpp"

namespace tumble {
namespace {

using hdf5::checked;
using hdf5::Handle;
using Axes = std::map<std::string, hid_t>;

void write_attribute(hid_t owner, const std::string& name, const Attribute& attribute) {
  const auto write = [&](hid_t type, const void* data) {
    const Handle space(H5Screate(H5S_SCALAR));
    const Handle handle(H5Acreate2(owner, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Awrite(handle, type, data));
  };
  std::visit(
      [&]<typename T>(const T& value) {
        if constexpr (std::is_same_v<T, std::string>) {
          const char* text = value.c_str();
          write(hdf5::text_type(), &text);
        } else {
          write(hdf5::native_type<T>(), &value);
        }
      },
      attribute);
}

/// The deck's limits keep every dataset written here below 1 GB, so one transfer is enough.
Handle write_values(hid_t location, const Dataset& dataset) {
  const auto write = [&](hid_t type, const void* data) {
    std::vector<hsize_t> shape;
    for (const Dimension& dimension : dataset.dimensions) shape.push_back(dimension.size);
    const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    checked(H5Pset_obj_track_times(creation, false));
    Handle handle(H5Dcreate2(location, dataset.name.c_str(), type, hdf5::make_space(shape),
                             H5P_DEFAULT, creation, H5P_DEFAULT));
    if (data != nullptr) checked(H5Dwrite(handle, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    return handle;
  };
  return std::visit(
      [&]<typename T>(const T& values) {
        if constexpr (std::is_same_v<T, std::monostate>) {
          return Handle(H5Dopen2(location, dataset.name.c_str(), H5P_DEFAULT));
        } else if constexpr (std::is_same_v<T, std::vector<std::string>>) {
          std::vector<const char*> texts;
          texts.reserve(values.size());
          for (const std::string& text : values) texts.push_back(text.c_str());
          return write(hdf5::text_type(), texts.data());
        } else {
          return write(hdf5::native_type<typename T::value_type>(), values.data());
        }
      },
      dataset.values);
}

void write_group(hid_t location, const Group& group, Axes axes) {
  for (const auto& [name, value] : group.attributes) write_attribute(location, name, value);
  std::vector<Handle> handles;
  for (const Dataset& dataset : group.datasets) {
    const Handle& handle = handles.emplace_back(write_values(location, dataset));
    if (!dataset.description.empty()) write_attribute(handle, "description", dataset.description);
    if (!dataset.is_axis()) continue;
    checked(H5DSset_scale(handle, dataset.name.c_str()));
    axes[dataset.name] = handle;
  }
  for (std::size_t i = 0; i < handles.size(); ++i) {
    const Dataset& dataset = group.datasets[i];
    for (unsigned d = 0; d < dataset.dimensions.size(); ++d) {
      const std::string& name = dataset.dimensions[d].name;
      if (!name.empty()) checked(H5DSset_label(handles[i], d, name.c_str()));
      if (axes.contains(name) && !dataset.is_axis()) {
        checked(H5DSattach_scale(handles[i], axes[name], d));
      }
    }
  }
  for (const Group& child : group.groups) {
    write_group(hdf5::require_group(location, child.name), child, axes);
  }
  for (Handle& handle : handles) handle.close();  // a small dataset is written only now
}

}  // namespace

void write_record(hid_t location, const Group& group) { write_group(location, group, {}); }

std::string to_image(const Group& group) {
  const Handle access = hdf5::file_access();
  checked(H5Pset_fapl_core(access, 1 << 20, false));
  // The oldest superblock has no checksum. HDF5 1.10 leaves that of a newer one stale in an image.
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18));
  const Handle file = hdf5::create_file("/dev/null/image", access);
  write_record(file, group);
  checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
  std::string image(static_cast<std::size_t>(checked(H5Fget_file_image(file, nullptr, 0))), '\0');
  checked(H5Fget_file_image(file, image.data(), image.size()));
  return image;
}

}  // namespace tumble
