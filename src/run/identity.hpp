// What makes two runs the same, so that one may go on from the other's checkpoint.
#pragma once

#include <string>
#include <string_view>

#include "deck/deck.hpp"

namespace tumble {

/// All that decides a run's results, as lines of "key.path = value". Tables stand as checksums.
std::string identity_of(const Deck& deck);

/// One line for each difference. A key that only `now` has is one only if it brings a protocol, an
/// optional setting of one, or a sweep: any other is a default that a later version has added.
std::string differences(std::string_view before, std::string_view now);

}  // namespace tumble
