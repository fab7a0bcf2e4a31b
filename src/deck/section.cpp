#include "deck/section.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "deck/limits.hpp"
#include "deck/text.hpp"

namespace tumble {

Section::Section(const Node* node, KeyPath path, Problems& problems, Settings& settings)
    : node_(node), path_(std::move(path)), problems_(problems), settings_(settings) {
  if (node_ == nullptr || node_->kind == Node::Kind::map || node_->kind == Node::Kind::empty)
    return;
  problems_.add(node_->line, path_,
                "this must be a map, such as {key: value}, with a space after each colon.");
  node_ = nullptr;
}

const Node* Section::find(std::string_view key) const {
  return present() ? node_->find(key) : nullptr;
}

const std::vector<Node>& Section::entries() const {
  static const std::vector<Node> none;
  return present() ? node_->children : none;
}

KeyPath Section::path_of(std::string_view key) const {
  KeyPath path = path_;
  if (!key.empty()) path.emplace_back(key);
  return path;
}

const Node* Section::take(std::string_view key) {
  if (!contains(allowed_, lowercase(key))) allowed_.push_back(lowercase(key));
  return find(key);
}

const Node* Section::take(std::string_view key, Form form) {
  settings_.declared.forms.emplace_back(path_of(key), std::move(form));
  return take(key);
}

void Section::require(std::string_view key, std::string_view example) {
  settings_.declared.required.push_back(path_of(key));
  if (take(key) == nullptr && present()) missing_.emplace_back(key, example);
}

void Section::complain(std::string_view key, const std::string& message) {
  const Node* node = has(key) ? find(key) : node_;
  problems_.add(node != nullptr ? node->line : 0, path_of(key), message);
}

void Section::record(std::string_view key, std::string value, bool numeric) {
  settings_.set(path_of(key), std::move(value), numeric);
}

void Section::finish() {
  std::map<std::string, int> lines;
  std::vector<std::string> hints;
  for (const Node& entry : entries()) {
    const std::string key = lowercase(entry.key);
    if (path_.empty() && key.starts_with("x-")) continue;  // a place for anchors
    std::string message;
    if (const auto [first, is_new] = lines.emplace(key, entry.line); !is_new) {
      message = fmt::format("this key is repeated; it is also on line {}. Keep one of them.",
                            first->second);
    } else if (key.find(':') != std::string::npos && !contains(allowed_, key)) {
      message = "unknown key. Put a space after the colon.";
    } else if (!contains(allowed_, key)) {
      message = "unknown key. " + hints.emplace_back(suggestion(key, allowed_));
    }
    if (!message.empty()) problems_.add(entry.line, path_of(entry.key), message);
  }
  for (const auto& [key, example] : missing_) {
    if (contains(hints, suggestion(key, allowed_))) continue;  // it is there, but misspelt
    complain(key, "this key is missing. Add, for example, '{}: {}'.", key, example);
  }
}

const Node* Section::scalar(std::string_view key, Form form) {
  const Node* node = take(key, std::move(form));
  if (node == nullptr || node->kind == Node::Kind::scalar) return node;
  complain(key, node->kind == Node::Kind::empty
                    ? "this key has no value. Give it one, or remove it."
                    : "this must be a single value. To try several, use a sweep section.");
  return nullptr;
}

/// The index of the node's word among the choices. After a fault it is 0.
std::size_t Section::checked_choice(const Node& node, std::string_view key,
                                    const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, lowercase(trim(node.text)));
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  complain(key, "{} is unknown. {}", in_quotes(node.text), suggestion(node.text, choices));
  return 0;
}

std::optional<double> Section::checked_number(const Node& node, std::string_view key, Sign sign) {
  const std::optional<double> value = parse_number(node.text);
  const double size = std::abs(value.value_or(0));
  if (!value) {
    complain(key, why_not_a_number(node.text));
  } else if (sign == Sign::positive && *value <= 0) {
    complain(key, "{} is {}; this must be positive.", *value,
             *value < 0 ? "negative" : "not allowed");
  } else if (sign == Sign::not_negative && *value < 0) {
    complain(key, "{} is negative; this must be zero or positive.", *value);
  } else if (size > limits::largest_number || (size > 0 && size < 1 / limits::largest_number)) {
    complain(key, "{} is beyond the limits of {:g} and {:g}. Choose other units.", *value,
             1 / limits::largest_number, limits::largest_number);
  } else {
    return value;
  }
  return std::nullopt;
}

/// Nothing if the key is absent, has a fault, or holds one of the form's words.
std::optional<std::uint64_t> Section::read_count(std::string_view key, const Form& form) {
  const Node* node = scalar(key, form);
  if (node == nullptr || contains(form.words, lowercase(trim(node->text)))) return std::nullopt;
  const std::optional<double> number = parse_number(node->text);
  const std::optional<std::uint64_t> count = parse_count(node->text);
  if (count && form.least <= *count && *count <= form.most) return count;
  if (!number) {
    complain(key, why_not_a_number(node->text));
  } else if (!count && *number > 0 && *number < 1e19) {  // so it would fit 64 bits
    complain(key, "{} is not a whole number. Round it.", in_quotes(node->text));
  } else {
    complain(key, "{} is outside the limits; this must be a whole number from {} to {}.",
             in_quotes(node->text), form.least, form.most);
  }
  return std::nullopt;
}

double Section::number(std::string_view key, Sign sign, double fallback) {
  return number_or({}, key, sign, fallback).value_or(fallback);
}

std::optional<double> Section::number_or(std::string_view word, std::string_view key, Sign sign,
                                         std::optional<double> fallback) {
  std::optional<double> value = fallback;
  Form form = Form::number(sign, word);
  form.fallback = fallback ? fmt::format("{}", *fallback) : word;
  if (const Node* node = scalar(key, form)) {
    const std::string text = lowercase(trim(node->text));
    if (!word.empty() && text == word) {
      value.reset();
    } else if (!word.empty() && text.size() > 3 &&
               text.find_first_of("0123456789.") == std::string::npos) {
      // Shorter words, such as "inf" and "nan", get the advice on numbers.
      complain(key, "{} is neither a finite number nor '{}'.", in_quotes(text), word);
    } else if (const std::optional<double> given = checked_number(*node, key, sign)) {
      value = given;
    }
  }
  record(key, value ? fmt::format("{}", *value) : std::string(word), true);
  return value;
}

std::uint64_t Section::count(std::string_view key, std::uint64_t least, std::uint64_t most,
                             std::uint64_t fallback) {
  const Form form{Form::Kind::count, Sign::any, least, most, {}, std::to_string(fallback)};
  const std::uint64_t value = read_count(key, form).value_or(fallback);
  record(key, std::to_string(value), true);
  return value;
}

std::optional<std::uint64_t> Section::count_or_auto(std::string_view key, std::uint64_t least,
                                                    std::uint64_t most) {
  const auto value = read_count(key, {Form::Kind::count, Sign::any, least, most, {"auto"}, "auto"});
  record(key, value ? std::to_string(*value) : "auto", true);
  return value;
}

bool Section::flag(std::string_view key, bool fallback) {
  const Form form{.kind = Form::Kind::flag,
                  .words = {"false", "no", "off", "true", "yes", "on"},
                  .fallback = fallback ? "true" : "false"};
  bool value = fallback;
  if (const Node* node = scalar(key, form)) {
    const std::string word = lowercase(trim(node->text));
    value = is_one_of(word, {"true", "yes", "on"});
    if (!contains(form.words, word)) {
      complain(key, "{} is neither true nor false.", in_quotes(node->text));
    }
  }
  record(key, value ? "true" : "false");
  return value;
}

std::size_t Section::choice(std::string_view key, const std::vector<std::string>& choices) {
  const Node* node =
      scalar(key, {.kind = Form::Kind::choice, .words = choices, .fallback = choices[0]});
  const std::size_t index = node != nullptr ? checked_choice(*node, key, choices) : 0;
  record(key, choices[index]);
  return index;
}

std::string Section::text(std::string_view key) {
  const Node* node = scalar(key, {Form::Kind::text});
  if (node == nullptr) return {};
  if (trim(node->text).empty()) complain(key, "this is empty. Give it a value, or remove it.");
  record(key, yaml_text(node->text), parse_number(node->text).has_value());
  return node->text;
}

std::vector<std::string> Section::words(std::string_view key,
                                        const std::vector<std::string>& choices,
                                        std::vector<std::string> fallback) {
  std::vector<std::string> words = std::move(fallback);
  if (const Node* node = take(key, {.kind = Form::Kind::choices, .words = choices})) {
    words.clear();
    for (const Node& item : node->kind == Node::Kind::list ? node->children : std::vector{*node}) {
      words.push_back(lowercase(trim(item.text)));
      checked_choice(item, key, choices);
    }
    if (words.empty()) complain(key, "the list is empty. " + suggestion("", choices));
  }
  if (!words.empty()) record(key, fmt::format("[{}]", fmt::join(words, ", ")));
  return words;
}

std::optional<Range> Section::range(std::string_view key, Sign sign) {
  const Node* node = take(key, {Form::Kind::range, sign});
  if (node == nullptr) return std::nullopt;
  if (node->kind != Node::Kind::list || node->children.size() != 2) {
    complain(key, "this must be two numbers, as [min, max], with no decimal comma.");
    return std::nullopt;
  }
  const std::optional<double> min = checked_number(node->children[0], key, sign);
  const std::optional<double> max = checked_number(node->children[1], key, sign);
  if (!min || !max) return std::nullopt;
  if (*min > *max) complain(key, "{} is above {}. Write [min, max].", *min, *max);
  record(key, fmt::format("[{}, {}]", *min, *max));
  return Range{*min, *max};
}

std::vector<double> Section::values(std::string_view key, Sign sign, std::uint64_t most) {
  const Node* node = take(key, {Form::Kind::values, sign});
  if (node == nullptr) return {};
  if (node->kind == Node::Kind::map) {
    const std::size_t faults = problems_.count();
    Section range = section(key);
    range.require("from", "0.1");
    range.require("to", "10");
    range.require("count", "20");
    const double from = range.number("from", sign, 1);
    const double to = range.number("to", sign, 1);
    const std::uint64_t count = range.count("count", 2, most, 2);
    const bool logarithmic = range.choice("spacing", {"linear", "log", "logarithmic"}) > 0;
    if (logarithmic && from * to <= 0) {
      range.complain("spacing", "a logarithmic range cannot reach or cross zero.");
    }
    range.finish();
    if (problems_.count() > faults) return {};
    return spaced_values(from, to, count, logarithmic);
  }
  if (node->children.empty() || node->children.size() > most) {
    complain(key,
             "this must be a list of 1 to {} numbers, or a range such as {{from: 1, to: 10, count: "
             "5, spacing: log}}.",
             most);
    return {};
  }
  std::vector<double> values;
  for (const Node& item : node->children) {
    values.push_back(checked_number(item, key, sign).value_or(1));
  }
  record(key, fmt::format("[{}]", fmt::join(values, ", ")));
  return values;
}

}  // namespace tumble
