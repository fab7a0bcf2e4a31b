#include <set>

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
