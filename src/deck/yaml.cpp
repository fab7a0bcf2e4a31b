// Builds the tree from yaml-cpp's events. Its own tree keeps repeated keys silently, has no merges,
// and puts no limit on what aliases expand to.
#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <sstream>

#include "deck/limits.hpp"
#include "deck/text.hpp"
#include "deck/tree.hpp"

namespace tumble {
namespace {

[[noreturn]] void give_up(Problems& problems, int line, const std::string& message) {
  problems.add(line, {}, message);
  problems.raise();
  std::terminate();
}

std::string too_deep() {
  return fmt::format("the deck nests deeper than the limit of {} levels.", limits::nesting);
}

/// The number of values in a node. A long text counts as one value for each 64 bytes.
std::size_t expanded_size(const Node& node) {
  std::size_t size = 1 + (node.key.size() + node.text.size()) / 64;
  for (const Node& child : node.children) size += expanded_size(child);
  return size;
}

std::size_t depth_of(const Node& node) {
  std::size_t depth = 0;
  for (const Node& child : node.children) depth = std::max(depth, 1 + depth_of(child));
  return depth;
}

bool is_whole_number(const std::string& text) {
  return !text.empty() && is_digit(text[0]) &&
         parse_count(text.substr(0, text.find_first_of("eE")));
}

bool has_open_bracket(const std::string& text) {
  return std::ranges::count(text, '(') > std::ranges::count(text, ')');
}

class TreeBuilder : public YAML::EventHandler {
 public:
  explicit TreeBuilder(Problems& problems) : problems_(problems) {}

  Node root;

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    complete({Node::Kind::empty, mark.line + 1}, anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    if (!open_.empty()) note_spacing(open_.back(), mark.pos, value);
    complete({Node::Kind::scalar, mark.line + 1, {}, value}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto target = anchors_.find(anchor);
    if (target == anchors_.end()) give_up(problems_, mark.line + 1, "an alias refers to itself.");
    count_values(expanded_size(target->second), mark.line + 1);
    if (open_.size() + depth_of(target->second) > limits::nesting) {
      give_up(problems_, mark.line + 1, too_deep());
    }
    complete(target->second, YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    begin(Node::Kind::list, mark, anchor);
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    begin(Node::Kind::map, mark, anchor);
  }

  void OnSequenceEnd() override { end(); }
  void OnMapEnd() override { end(); }

 private:
  /// A list or map whose end has not come yet.
  struct Open {
    Node node;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::optional<Node> key;  ///< a key that waits for its value
    std::map<std::string, int> key_lines;
    std::vector<Node> merged;
    std::size_t last_end = 0;  ///< where the list's last scalar ends
    bool tight_comma = false;  ///< whether a comma with no space stands between two integers
    bool loose_comma = false;  ///< whether a comma has a space beside it
  };

  [[nodiscard]] KeyPath path() const {
    KeyPath keys;
    for (const Open& open : open_) {
      if (open.key) keys.push_back(open.key->text);
    }
    return keys;
  }

  void count_values(std::size_t size, int line) {
    size_ += size;
    if (size_ <= limits::expanded_values) return;
    give_up(problems_, line,
            fmt::format("with its aliases expanded the deck has more than the limit of {} values.",
                        limits::expanded_values));
  }

  void begin(Node::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() == limits::nesting) give_up(problems_, mark.line + 1, too_deep());
    open_.push_back({.node = {kind, mark.line + 1}, .anchor = anchor});
  }

  /// [0,5, 1,5] is four numbers to YAML. The uneven spacing shows that two were meant.
  static void note_spacing(Open& open, int position, const std::string& value) {
    if (open.node.kind != Node::Kind::list) return;
    const auto start = static_cast<std::size_t>(position);
    if (!open.node.children.empty()) {
      const bool tight = start == open.last_end + 1;
      const std::string& before = open.node.children.back().text;
      const bool has_point = (before + value).find('.') != std::string::npos;
      open.tight_comma |= tight && !has_point && parse_number(before) && is_whole_number(value);
      open.loose_comma |= !tight;
    }
    open.last_end = start + value.size();
  }

  void end() {
    Open open = std::move(open_.back());
    open_.pop_back();
    if (open.tight_comma && open.loose_comma) {
      problems_.add(open.node.line, path(),
                    "the list seems to have a decimal comma. Write a decimal point, and a space "
                    "after each comma.");
    }
    std::set<std::string> present;
    for (const Node& child : open.node.children) present.insert(lowercase(child.key));
    for (Node& child : open.merged) {  // a map's own keys win, and then the earlier merges
      if (present.insert(lowercase(child.key)).second)
        open.node.children.push_back(std::move(child));
    }
    complete(std::move(open.node), open.anchor);
  }

  void complete(Node node, YAML::anchor_t anchor) {
    count_values(anchor == YAML::NullAnchor ? 1 : expanded_size(node), node.line);
    if (anchor != YAML::NullAnchor) anchors_[anchor] = node;
    if (open_.empty()) {
      root = std::move(node);
    } else if (Open& parent = open_.back(); parent.node.kind == Node::Kind::list) {
      parent.node.children.push_back(std::move(node));
    } else if (!parent.key) {
      parent.key = std::move(node);
    } else {
      add_entry(parent, std::move(node));
      parent.key.reset();
    }
  }

  void add_entry(Open& parent, Node value) {
    const Node& key = *parent.key;
    std::vector<Node>& entries = parent.node.children;
    // YAML makes a key with no value of whatever follows a comma within a value.
    const bool may_continue = value.kind == Node::Kind::empty && !entries.empty() &&
                              entries.back().kind == Node::Kind::scalar;
    if (key.kind != Node::Kind::scalar) {
      problems_.add(key.line, {},
                    "a key must be a name. Look for a stray comma, colon or bracket.");
    } else if (key.text == "<<") {
      merge(parent, std::move(value));
    } else if (may_continue && has_open_bracket(entries.back().text)) {
      entries.back().text += ", " + key.text;  // {potential: max(x, 0)}
      problems_.add(key.line, {},
                    "between { and }, a comma ends a formula that has no quotes. Put the formula "
                    "in quotes.");
    } else if (may_continue && is_whole_number(key.text)) {
      entries.back().text += "," + key.text;  // {speed: 0,5}: keep it whole, to be refused whole
    } else if (const auto [first, is_new] = parent.key_lines.emplace(key.text, key.line); !is_new) {
      problems_.add(key.line, path(),
                    fmt::format("this key is repeated; it is also on line {}. Keep one of them.",
                                first->second));
    } else {
      value.key = key.text;
      value.line = key.line;
      entries.push_back(std::move(value));
    }
  }

  void merge(Open& parent, Node value) {
    std::vector<Node> sources =
        value.kind == Node::Kind::list ? std::move(value.children) : std::vector{value};
    for (Node& source : sources) {
      if (source.kind != Node::Kind::map) {
        problems_.add(parent.key->line, path(),
                      "only maps can be merged. Give it an alias of one.");
        continue;
      }
      std::ranges::move(source.children, std::back_inserter(parent.merged));
    }
  }

  Problems& problems_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t size_ = 0;
};

/// Leaves out the lines of a Markdown fence round the document, and keeps the others' numbers.
std::string without_fence(std::string_view text, Problems& problems) {
  const bool ends_its_line = text.ends_with('\n');
  std::string kept;
  std::optional<std::size_t> margin;  // a fence that is indented further is within a YAML text
  bool has_begun = false;
  int closing_line = 0;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    const std::string_view content = trim(line);
    const std::size_t indent = line.find_first_not_of(" \t");
    if (content.empty() || content.starts_with('#')) {
      kept += line;
    } else if (indent <= margin.value_or(indent) && is_markdown_fence(content)) {
      if (has_begun) closing_line = number;
    } else if (closing_line > 0) {
      give_up(problems, closing_line,
              "this Markdown fence has text on both sides. Keep only the deck, and remove the "
              "fence.");
    } else {
      kept += line;
      has_begun = true;
      if (!margin) margin = indent;
    }
    kept += '\n';
  }
  if (!ends_its_line && !kept.empty()) kept.pop_back();
  return kept;
}

/// YAML gives a meaning of its own to some of a formula's signs.
std::string_view advice_on_line(std::string_view text, int number) {
  std::string_view line;
  for (int i = 0; i < number; ++i) line = take_line(text);
  line = line.substr(0, line.find(" #"));
  if (line.find_first_of("?(") != std::string_view::npos &&
      line.find_first_of("\"'") == std::string_view::npos)
    return "Put a formula in straight quotes, and check the brackets here and on the lines above.";
  return "Check the indentation, brackets and quotes here and on the lines above.";
}

/// Faults that yaml-cpp would report obscurely, or only after much work.
void check_lines(std::string_view text, Problems& problems) {
  long brackets = 0;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    const std::string_view content = trim(line);
    if (content.empty() || content.starts_with('#')) continue;
    if (brackets == 0 && line.find('\t') < line.find_first_not_of(" \t")) {
      problems.add(number, {}, "the line is indented with a tab, which YAML forbids. Use spaces.");
    }
    for (const char c : content.substr(0, content.find(" #"))) {
      brackets += c == '[' || c == '{' ? 1 : 0;
      brackets -= (c == ']' || c == '}') && brackets > 0 ? 1 : 0;
      // This count includes brackets within quotes, so it has a wide margin over the limit.
      if (brackets > 10 * static_cast<long>(limits::nesting)) give_up(problems, number, too_deep());
    }
  }
}

}  // namespace

Node parse_yaml(const std::string& text, Problems& problems) {
  std::string spaced = without_fence(text, problems);
  const std::size_t earlier_faults = problems.count();
  check_lines(spaced, problems);
  const bool has_tabs = problems.count() > earlier_faults;
  // Tabs become spaces, so that their lines are still read and any other faults are found.
  std::ranges::replace(spaced, '\t', ' ');
  std::istringstream stream(spaced);
  TreeBuilder first(problems);
  try {
    YAML::Parser parser(stream);
    parser.HandleNextDocument(first);
    // After a stray comma, yaml-cpp may find empty documents without end.
    for (int extra = 0; extra < 100; ++extra) {
      TreeBuilder next(problems);
      if (!parser.HandleNextDocument(next)) return std::move(first.root);
      if (next.root.kind == Node::Kind::empty) continue;
      problems.add(next.root.line, {},
                   "a second YAML document starts here, or the indentation falls below that of the "
                   "first line. A deck is one document: remove the '---', or split the file.");
      return std::move(first.root);
    }
    give_up(problems, 0, "this is not valid YAML. Look for a stray comma or bracket.");
  } catch (const YAML::Exception& error) {
    if (has_tabs) problems.raise();  // a tab's width is unknown, so the tab may be the only fault
    const auto lines = static_cast<int>(std::ranges::count(text, '\n'));
    const int line = std::min(error.mark.line + 1, lines + (text.ends_with('\n') ? 0 : 1));
    give_up(problems, line,
            fmt::format("this is not valid YAML ({}). {}", error.msg, advice_on_line(text, line)));
  }
}

}  // namespace tumble
