#include <set>

#include "model/methods.hpp"
#include "protocol/sampling.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(ModelControls, HavePlacesAndNamesOfTheirOwn) {
  for (const auto& swimmer : reference::swimmers) {
    const ControlList controls =
        Model{1, QuarticTrap{1}, swimmer.transition.model.swimmer}.controls;
    std::set<std::size_t> places;
    std::set<std::string_view> names;
    for (const Control& control : controls) {
      EXPECT_LT(control.place, Controls::places);
      EXPECT_TRUE(places.insert(control.place).second) << control.name;
      EXPECT_TRUE(names.insert(control.name).second) << control.name;
    }
  }
}

/// A model in two dimensions, or in the only one that it has, for each alternative of `Swimmer`.
template <typename... Kinds>
std::vector<Model> model_of_each(const std::variant<Kinds...>& /*swimmer*/) {
  const auto example = [](auto kind) {
    if constexpr (requires { kind.dimension = 2; }) kind.dimension = 2;
    return Model{.swimmer = kind};
  };
  return {example(Kinds{})...};
}

TEST(ModelControls, OfEverySwimmerAreWhatTheOtherLayersAssume) {
  for (const Model& model : model_of_each(Swimmer{})) {
    SCOPED_TRACE(model.type());
    const auto own = std::span(model.controls).subspan(model.trap_controls().size());
    ASSERT_GE(own.size(), 3U);
    EXPECT_EQ(own[0].name, speed.name);
    EXPECT_EQ(own[1].name, diffusivity.name);
    for (const Control& control : own.subspan(2)) {
      EXPECT_NE(control.turning, Turning::none) << control.name << " must be a rate or a time";
      EXPECT_LT(control.place, Controls::places) << control.name;
      EXPECT_TRUE(control.place < center.place ||
                  control.place > center.place + PotentialTrap::most_named_controls)
          << control.name << " has a place that a trap's control may take";
    }
  }
}

TEST(ModelMethods, GiveADiscretisationOnlyTheSwimmerThatItSolves) {
  for (Model model : model_of_each(Swimmer{})) {
    for (const bool movable : {false, true}) {
      model.set_movable(movable);
      const std::optional<Discretisation> pde = methods_for(model).pde;
      EXPECT_EQ(pde == Discretisation::line, std::holds_alternative<RunAndTumble>(model.swimmer))
          << model.type();
      EXPECT_EQ(pde == Discretisation::plane,
                movable && std::holds_alternative<Rotor>(model.swimmer))
          << model.type();
    }
  }
}

TEST(ModelControls, NeedOnlyBeDeclaredToHaveKeysFormulasLagAndRows) {
  constexpr Control waist{.name = "waist", .place = Controls::places - 1};
  Transition transition = reference::passive_stiffening;
  transition.model.controls.push_back(waist);
  transition.initial[waist] = 2;
  transition.target[waist] = 5;

  std::set<std::string> keys;
  for (ProtocolKind kind : protocol_kinds()) {
    for (const Key& key : keys_of(kind.defaults, transition.model)) keys.insert(key.name);
  }
  EXPECT_THAT(keys, testing::IsSupersetOf({"waist", "waist_range", "waist_max_slope"}));

  FormulaSettings ramp{.duration = 1};
  ramp.formulas[waist] = "2 + 3*t";
  const Protocol lagging = design(transition, ramp, 0.25);
  const double expected = 2 + 3 * (0.5 + 0.25 * std::expm1(-2));
  EXPECT_NEAR(lagging.at(0.5)[waist], expected, 1e-8);
  EXPECT_NEAR(design_by_table(transition, sample_evenly(lagging, 0.125)).at(0.5)[waist], expected,
              1e-8);
}

}  // namespace tumble
