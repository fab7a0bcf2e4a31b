// The swimmers that `model.type` and `model.dimension` can name.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>

#include "deck/sections.hpp"

namespace tumble {
namespace {

/// The swimmers of one `type()` stand together, with one for each of their dimensions in ascending
/// order. The first type is the default, and so is the first dimension of a type.
constexpr auto all_swimmers = std::to_array<Swimmer>({
    RunAndTumble{}, Rotor{2, false}, Rotor{3, false},                  // rtp
    Rotor{2, true}, Rotor{3, true},                                    // abp
    OrnsteinUhlenbeck{1}, OrnsteinUhlenbeck{2}, OrnsteinUhlenbeck{3},  // aoup
});

constexpr bool lists_every_alternative() {
  std::array<bool, std::variant_size_v<Swimmer>> listed{};
  for (const Swimmer& swimmer : all_swimmers) listed[swimmer.index()] = true;
  return std::ranges::count(listed, false) == 0;
}
static_assert(lists_every_alternative(), "Add the new swimmer to `all_swimmers`.");

/// For each type, a model in each of its dimensions. The traps are of no importance.
std::vector<std::vector<Model>> models_by_type() {
  std::vector<std::vector<Model>> types;
  for (const Swimmer& swimmer : all_swimmers) {
    const Model model{.swimmer = swimmer};
    if (types.empty() || types.back()[0].type() != model.type()) types.emplace_back();
    types.back().push_back(model);
  }
  return types;
}

ControlList controls_of_swimmer(const Swimmer& swimmer) {
  return std::visit([](const auto& kind) { return kind.controls(); }, swimmer);
}

}  // namespace

Model read_swimmer(Section& section) {
  const std::vector<std::vector<Model>> types = models_by_type();
  std::vector<std::string> names(types.size());
  for (std::size_t i = 0; i < types.size(); ++i) names[i] = types[i][0].type();
  const std::vector<Model>& models = types[section.choice("type", names)];
  const std::size_t least = models[0].dimension();
  const std::size_t dimension = section.count("dimension", 1, models.back().dimension(), least);
  if (dimension >= least) return models[dimension - least];
  section.complain("dimension", fmt::format("the direction of an {} cannot turn on a line. Write 2 "
                                            "or 3, or choose rtp or aoup.",
                                            models[0].type()));
  return models[0];
}

bool is_swimmer_control(std::string_view name) {
  return std::ranges::any_of(all_swimmers, [&](const Swimmer& swimmer) {
    return std::ranges::count(controls_of_swimmer(swimmer), name, &Control::name) > 0;
  });
}

void refuse_controls_of_other_swimmers(Section& section, const Model& model) {
  std::map<std::string_view, std::vector<std::string>> owners;
  for (const std::vector<Model>& models : models_by_type()) {
    for (const Control& control : controls_of_swimmer(models.back().swimmer)) {
      if (!section.has(control.name) || model.has(control)) continue;
      const char* where = models[0].has(control) ? "" : " beyond one dimension";
      owners[control.name].push_back(fmt::format("{}{}", models[0].type(), where));
    }
  }
  for (const auto& [name, types] : owners) {
    section.take(name);
    section.complain(name,
                     fmt::format("this is a control of {}, but the model is {} in {}D. Change "
                                 "model.type, or remove it.",
                                 fmt::join(types, " and of "), model.type(), model.dimension()));
  }
}

}  // namespace tumble
