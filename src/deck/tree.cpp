#include "deck/tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "deck/limits.hpp"
#include "deck/text.hpp"

namespace tumble {
namespace {

void set_lines(Node& node, int line) {
  node.line = line;
  for (Node& child : node.children) set_lines(child, line);
}

Node* find_child(Node& node, std::string_view name) { return const_cast<Node*>(node.find(name)); }

void remove_value(Node& root, const KeyPath& path, Problems& problems) {
  Node* parent = nullptr;
  Node* node = &root;
  for (const std::string& name : path) {
    parent = std::exchange(node, find_child(*node, name));
    if (node == nullptr)
      return problems.add(Problems::command_line, path, "there is no such key to remove.");
  }
  parent->children.erase(parent->children.begin() + (node - parent->children.data()));
}

}  // namespace

const Node* Node::find(std::string_view name) const {
  if (kind != Kind::map) return nullptr;
  const std::string lower = lowercase(name);
  const Node* other_case = nullptr;
  for (const Node& child : children) {
    if (child.key == name) return &child;
    if (child.key.size() == lower.size() && lowercase(child.key) == lower) other_case = &child;
  }
  return other_case;
}

int Node::line_of(const KeyPath& path) const {
  const Node* node = this;
  for (const std::string& name : path) {
    const Node* child = node->find(name);
    if (child == nullptr) break;
    node = child;
  }
  return node == this ? 0 : node->line;
}

KeyPath split_path(const Node& root, std::string_view dotted_path) {
  KeyPath path;
  const Node* node = &root;
  while (true) {
    std::size_t end = dotted_path.find('.');
    for (std::size_t longer = end; node != nullptr && longer < limits::name_bytes;) {
      longer = dotted_path.find('.', longer + 1);
      if (node->find(dotted_path.substr(0, longer)) != nullptr) end = longer;
    }
    path.emplace_back(trim(dotted_path.substr(0, end)));
    if (end == std::string_view::npos) return path;
    dotted_path.remove_prefix(end + 1);
    node = node != nullptr ? node->find(path.back()) : nullptr;
  }
}

void set_value(Node& root, const KeyPath& path, Node value) {
  Node* node = &root;
  for (const std::string& name : path) {
    const std::string lower = lowercase(name);
    const bool is_range = node->kind == Node::Kind::list && node->children.size() == 2;
    if (is_range && (lower == "min" || lower == "max")) {
      node = &node->children[lower == "min" ? 0 : 1];
      continue;
    }
    if (node->kind != Node::Kind::map) *node = {Node::Kind::map, value.line, node->key};
    if (node->find(name) == nullptr)
      node->children.push_back({Node::Kind::empty, value.line, name});
    node = find_child(*node, name);
  }
  value.key = node->key;
  *node = std::move(value);
}

void apply_setting(Node& root, const std::string& setting, Problems& problems) {
  const std::size_t equals = setting.find('=');
  const KeyPath path = split_path(root, std::string_view(setting).substr(0, equals));
  if (equals == std::string::npos || path.size() > limits::nesting ||
      std::ranges::count(path, "") > 0) {
    problems.add(Problems::command_line, {},
                 fmt::format("{} is not of the form key.path=value.", in_quotes(setting)));
    return;
  }
  const std::string text(trim(std::string_view(setting).substr(equals + 1)));
  if (text == "null") return remove_value(root, path, problems);
  Node value{text.empty() ? Node::Kind::empty : Node::Kind::scalar, 0, {}, text};
  if (text.find_first_of("[{\"'") == 0) {  // anything else is one scalar, even with a ':' in it
    Problems inner(fmt::format("--set {}", dotted(path)));
    value = parse_yaml(text, inner);
    inner.raise();
  }
  set_lines(value, Problems::command_line);
  set_value(root, path, std::move(value));
}

}  // namespace tumble
