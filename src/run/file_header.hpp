// What a file records of its origin: the attributes with which every result begins, and the
// identity by which a run knows the checkpoint that it may go on from.
#pragma once

#include <string>
#include <string_view>

#include "deck/deck.hpp"
#include "output/record.hpp"
#include "parallel/communicator.hpp"

namespace tumble {

Group file_header(const Deck& deck, const char* kind, const Communicator& ranks);

/// Every setting that decides a run's results, as lines of "key.path = value". A table that is read
/// from a file is represented by its checksum.
std::string identity_of(const Deck& deck);

/// One line for each setting that differs between two identities. A key that `before` lacks is no
/// difference if a later version has added it, and it has the value that was implied until then.
std::string differences(std::string_view before, std::string_view now);

}  // namespace tumble
