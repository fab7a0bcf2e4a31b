#include "run/file_header.hpp"

#include "particles/random.hpp"
#include "run/version.hpp"

namespace tumble {

Group file_header(const Deck& deck, const char* kind, const Communicator& ranks) {
  const Model& model = deck.transition.model;
  return {.attributes = {{"format_version", format_version},
                         {"kind", kind},
                         {"version", version},
                         {"git_commit", git_commit},
                         {"swimmer", std::string(model.type())},
                         {"dimension", static_cast<std::int64_t>(model.dimension())},
                         {"trap", std::string(model.trap_type())},
                         {"deck", deck.text},
                         {"resolved_deck", deck.settings.yaml()},
                         {"ranks", std::int64_t{ranks.size()}},
                         {"simd", simd_name()}}};
}

}  // namespace tumble
