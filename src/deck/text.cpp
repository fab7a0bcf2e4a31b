#include "deck/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <iconv.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <numeric>
#include <vector>

#include "numerics/error.hpp"

namespace tumble {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text;
  std::array<char, 1 << 16> buffer{};
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  bool valid = true;
  while (valid && in_left > 0) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    valid = iconv(converter, &in, &in_left, &out, &out_left) != SIZE_MAX || errno == E2BIG;
    text.append(buffer.data(), out);
  }
  iconv_close(converter);
  return valid ? std::optional(std::move(text)) : std::nullopt;
}

/// Tells the encoding by the byte-order mark or, as the YAML standard does, by the zeros around the
/// first character.
const char* encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0')) return "UTF-16BE";
  if (bytes.size() >= 4 && bytes.substr(1, 3) == "\0\0\0"sv) return "UTF-32LE";
  if (bytes.size() >= 2 && bytes[1] == '\0') return "UTF-16LE";
  return "UTF-8";
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::size_t found = text.find(from);
  if (found == std::string::npos) return;
  std::string result;
  std::size_t done = 0;
  for (; found != std::string::npos; found = text.find(from, done)) {
    result.append(text, done, found - done).append(to);
    done = found + from.size();
  }
  text = result.append(text, done);
}

/// The text as `from_chars` wants it: with an ASCII minus sign, no plus sign and no underscores
/// between digits.
std::string plain_digits(std::string_view text) {
  const std::string ascii = with_plain_signs(text);
  text = trim(ascii);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool groups = text[i] == '_' && i > 0 && is_digit(text[i - 1]) && i + 1 < text.size() &&
                        is_digit(text[i + 1]);
    if (!groups) plain += text[i];
  }
  return plain;
}

/// The Damerau-Levenshtein distance, in its restricted form: the number of insertions, deletions,
/// substitutions and swaps of neighbours that turn one word into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(d[0].begin(), d[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    d[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      d[i][j] = std::min(std::min(d[i - 1][j], d[i][j - 1]) + 1,
                         d[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
      }
    }
  }
  return d[a.size()][b.size()];
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t limit) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError(fmt::format("{}: this is a folder. Name a file in it.", path.string()));
  }
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  const bool known_too_long = std::filesystem::is_regular_file(path, ignored) &&
                              std::filesystem::file_size(path, ignored) > limit;
  while (file && !known_too_long && bytes.size() <= limit) {
    file.read(buffer.data(), buffer.size());
    bytes.append(buffer.data(), static_cast<std::size_t>(file.gcount()));
  }
  if (known_too_long || bytes.size() > limit) {
    throw InputError(fmt::format("{}: the file is over the limit of {} MiB. Is it the right one?",
                                 path.string(), limit >> 20));
  }
  if (!file.eof()) {
    throw InputError(fmt::format("{}: cannot read the file: {}.", path.string(),
                                 std::strerror(file.is_open() ? EIO : errno)));
  }
  return bytes;
}

std::string decode_text(std::string bytes, const std::string& source) {
  const char* encoding = encoding_of(bytes);
  std::optional<std::string> text = to_utf8(bytes, encoding);
  // Keys and numbers are ASCII, so a wrong guess of code page can touch only comments and names.
  for (const char* legacy : {"WINDOWS-1252", "ISO-8859-1"}) {
    if (!text && encoding == "UTF-8"sv) text = to_utf8(bytes, legacy);
  }
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError(fmt::format("{}: this is not a text file. Save it as UTF-8 text.", source));
  }
  if (text->ends_with('\x1A')) text->pop_back();  // DOS's end of file
  replace_all(*text, "\uFEFF", "");
  replace_all(*text, "\r\r\n", "\n");
  replace_all(*text, "\r\n", "\n");
  std::ranges::replace(*text, '\r', '\n');
  replace_all(*text, "\u00A0", " ");  // what copying from a page makes of a space
  replace_all(*text, "\u2212", "-");  // and of a minus sign
  return std::move(*text);
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

std::string_view trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

bool is_markdown_fence(std::string_view line) {
  line = trim(line);
  return (line.starts_with("```") || line.starts_with("~~~")) &&
         line.find_first_of(":,;") == std::string_view::npos;
}

std::string with_home_folder(const std::string& path) {
  const char* home = std::getenv("HOME");
  return path.starts_with("~/") && home != nullptr ? home + path.substr(1) : path;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t bytes_shown = 60;
  std::string shown(whole_characters(text, bytes_shown));
  std::ranges::replace_if(shown, is_control_character, '?');
  return fmt::format("'{}{}'", shown, shown.size() < text.size() ? "..." : "");
}

std::optional<double> parse_number(std::string_view text) {
  const std::string plain = plain_digits(text);
  double value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (error != std::errc() || end != plain.data() + plain.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value + 0.0;  // no negative zero
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  const std::optional<double> value = parse_number(text);
  if (!value || *value < 0 || *value > 2e19) return std::nullopt;  // beyond 2^64
  if (*value == 0) return 0;
  // A double has too few digits, so move the decimal point in the text.
  std::string digits = lowercase(plain_digits(text));
  long shift = 0;
  if (const std::size_t e = digits.find('e'); e != std::string::npos) {
    shift = std::lround(parse_number(digits.substr(e + 1)).value_or(0));
    digits.erase(e);
  }
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    shift -= static_cast<long>(digits.size() - point);
  }
  for (; shift < 0 && digits.ends_with('0'); ++shift) digits.pop_back();
  if (shift < 0) return std::nullopt;
  digits.append(static_cast<std::size_t>(shift), '0');
  std::uint64_t count = 0;
  const auto result = std::from_chars(digits.data(), digits.data() + digits.size(), count);
  return result.ec == std::errc() ? std::optional(count) : std::nullopt;
}

std::string why_not_a_number(std::string_view text) {
  std::string bare = lowercase(trim(text));
  std::erase_if(bare, [](char c) { return c == '.' || c == '+' || c == '-'; });
  if (is_one_of(bare, {"nan", "inf", "infinity"})) {
    return fmt::format("{} is not finite. Write a finite number.", in_quotes(text));
  }
  if (text.find(',') != std::string_view::npos && std::erase(bare, ',') > 0 && parse_number(bare)) {
    return fmt::format(
        "{} has a comma in it. Write a decimal point, not a decimal comma, and no "
        "thousands separator.",
        in_quotes(text));
  }
  if (starts_with_typographic_quote(trim(text))) {
    return fmt::format("{} is in typographic quotes. Remove them.", in_quotes(text));
  }
  return fmt::format("{} is not a finite number. Write one such as 0.5 or 1e6.", in_quotes(text));
}

const std::string* nearest_word(std::string_view given, std::span<const std::string> words) {
  const std::string lower = lowercase(given.substr(0, 100));  // bounds the cost
  const std::string* nearest = nullptr;
  std::size_t least = 2 + lower.size() / 4;  // allows one typo, and one for every four letters
  for (const std::string& word : words) {
    const std::size_t distance = edit_distance(lower, lowercase(word));
    if (distance >= least) continue;
    least = distance;
    nearest = &word;
  }
  return nearest;
}

std::string suggestion(std::string_view given, std::span<const std::string> words) {
  const std::string* nearest = given.empty() ? nullptr : nearest_word(given, words);
  if (nearest != nullptr) return fmt::format("Did you mean '{}'?", *nearest);
  return fmt::format("The choices are: {}.", fmt::join(words, ", "));
}

}  // namespace tumble
