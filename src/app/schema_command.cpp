// tumble schema: prints the deck's JSON Schema.
#include <fmt/format.h>

#include "app/commands.hpp"
#include "deck/schema.hpp"

namespace tumble {

Status schema_command(const Options& /*options*/, const Communicator& ranks) {
  ranks.on_root([] { fmt::print("{}", deck_schema()); });
  return Status::done;
}

}  // namespace tumble
