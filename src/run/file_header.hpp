// The attributes with which every result file begins.
#pragma once

#include "deck/deck.hpp"
#include "output/record.hpp"
#include "parallel/communicator.hpp"

namespace tumble {

Group file_header(const Deck& deck, const char* kind, const Communicator& ranks);

}  // namespace tumble
