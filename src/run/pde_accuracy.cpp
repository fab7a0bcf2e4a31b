#include "run/pde_accuracy.hpp"

#include <fmt/format.h>

#include "run/first_state.hpp"
#include "validation/possibility.hpp"

namespace tumble {

std::string report_pde_accuracy(const PdeResult& pde, const Grid& grid, const Envelope& envelope,
                                const std::string& lead, const Listener& listener) {
  std::string doubt = doubt_on_shares(envelope, pde.mesh_error);
  if (const std::string number = find_impossible(pde, pde.density, grid); !number.empty()) {
    throw ImpossibleResult(fmt::format(
        "{}the PDE has failed: it gives {}, which is impossible. {}{}{} Or write 'solvers: "
        "[particles]'.",
        lead, number, doubt, doubt.empty() ? "" : " ", pde.mesh_cure));
  }
  if (pde.mesh_error > noticeable_error)
    listener.warn(lead + describe_mesh_error(pde) + (doubt.empty() ? "" : " " + doubt));
  return doubt;
}

}  // namespace tumble
