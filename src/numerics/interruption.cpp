#include "numerics/interruption.hpp"

namespace tumble {
namespace {

bool (*interruption_question)() = nullptr;

}  // namespace

void interrupt_when(bool (*wanted)()) { interruption_question = wanted; }

bool interruption_wanted() { return interruption_question != nullptr && interruption_question(); }

void interruption_point() {
  if (interruption_wanted()) throw Interrupted();
}

}  // namespace tumble
