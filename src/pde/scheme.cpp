#include "pde/scheme.hpp"

#include <algorithm>

#include "parallel/petsc.hpp"
#include "pde/line/line_scheme.hpp"
#include "pde/round/round_scheme.hpp"

namespace tumble {

std::unique_ptr<Scheme> make_scheme(const Communicator& ranks, const Model& model,
                                    const Resolution& resolution) {
  if (model.two_state()) return std::make_unique<LineScheme>(ranks, model, resolution);
  return std::make_unique<RoundScheme>(model, resolution);
}

bool options_need_a_matrix() {
  constexpr std::array options{"-pc_type",
                               "-ksp_type",
                               "-snes_fd",
                               "-snes_mf",
                               "-snes_type",
                               "-snes_fd_color",
                               "-snes_mf_operator",
                               "-snes_test_jacobian",
                               "-snes_linesearch_type",
                               "-ksp_monitor_true_residual",
                               "-info"};
  return std::any_of(options.begin(), options.end(), has_petsc_option);
}

}  // namespace tumble
