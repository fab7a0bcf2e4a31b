// The table that ends a run or a sweep. It is read from the finished file, and decides the status.
#pragma once

#include <filesystem>

#include "app/commands.hpp"

namespace tumble {

Status report_run(const Deck& deck, const std::filesystem::path& result);
Status report_sweep(const Deck& deck, const std::filesystem::path& result);

}  // namespace tumble
