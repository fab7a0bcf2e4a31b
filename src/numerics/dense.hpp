// Small dense matrices, through LAPACK.
#pragma once

#include <cstddef>
#include <span>

namespace tumble {

/// Replaces a square matrix of `size` rows by its inverse. Throws if it is singular.
void invert(std::span<double> matrix, std::size_t size);

}  // namespace tumble
