// Joins lambdas into one visitor for std::visit.
#pragma once

namespace tumble {

/// Give it one lambda for each alternative and none that takes `auto`. The compiler then reports
/// the place when an alternative is added.
template <typename... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};

template <typename... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace tumble
