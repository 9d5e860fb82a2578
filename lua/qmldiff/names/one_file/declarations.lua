-- What a member, or a whole file, declares and uses.
local core = require("qmldiff.core")
local lists = require("qmldiff.base.lists")

local declarations = {}

local IS_DECLARATION =
  { property = true, ["function"] = true, signal = true, enum = true, value = true, component = true }

---@param node CoreNode a signal
---@return string[] names
function declarations.parameters(node)
  local _, name_stop = node:name_range()
  local tokens, names, is_named = core.script_tokens(node:text():sub(name_stop + 1)), {}, false
  -- A parameter is `int size` or `size: int`.
  for index, token in ipairs(tokens) do
    local ends_one = token.word == "," or token.word == ")"
    if token.word == ":" or ends_one and not is_named and tokens[index - 1].kind == "word" then
      table.insert(names, tokens[index - 1].word)
    end
    is_named = token.word == ":" or is_named and not ends_one
  end
  return names
end

---@param node CoreNode
---@return ScriptName? target the id that an alias stands for, with the members that follow it
function declarations.alias_target(node)
  if node:kind() ~= "property" or not node:head().is_alias then
    return nil
  end
  local script = node:script()
  return script and script.names[1]
end

---Whether a member's value is a name and at most two more, joined by dots. Qt takes no other alias.
---@param node CoreNode
---@return boolean
function declarations.is_dotted_name(node)
  local value, dots = node:compact_value():gsub("%.", "")
  return not node:holds() and dots <= 2 and value:find("^[%a_$\128-\255][%w_$\128-\255]*$") ~= nil
end

---@param node CoreNode
---@return ScriptName[] names those that its code uses, and does not declare
function declarations.free_names(node)
  local script = node:script()
  if not script or declarations.id(node) or declarations.alias_target(node) then
    return {}
  end
  return lists.filter(script.names, function(name)
    return name.role == "use" and not name.declaration
  end)
end

---@param root CoreNode a file of QML, or a ScriptNode
---@return string[] words those that its code uses, and does not declare
function declarations.used_in(root)
  local words, nodes = {}, root:kind() == "script" and { root } or root:descendants()
  for _, node in ipairs(nodes) do
    for _, name in ipairs(declarations.free_names(node)) do
      table.insert(words, name.word)
    end
  end
  return words
end

---@class ImportHead
---@field module? string
---@field path? string of a folder or a script
---@field major? string
---@field minor? string
---@field alias? string
---@field node? CoreNode

---@param node CoreNode an import
---@return ImportHead
function declarations.import(node)
  local tokens, head = core.script_tokens(node:text()), { node = node }
  if tokens[2].kind == "string" then
    head.path = tokens[2].word:sub(2, -2)
  else
    head.module = node:name()
  end
  for index = 3, #tokens do
    if tokens[index].kind == "number" then
      head.major, head.minor = tokens[index].word:match("^%d+"), tokens[index].word:match("%.(%d+)")
    elseif tokens[index - 1].word == "as" then
      head.alias = tokens[index].word
    end
  end
  return head
end

---@param node CoreNode
---@return string? id if it is an `id` binding
function declarations.id(node)
  if node:kind() == "binding" and node:name() == "id" and not node:holds() and not node:parent():is_group() then
    return node:compact_value():match("^[\"']?([%w_$\128-\255]+)[\"']?;?$")
  end
  return nil
end

---@param script? Script
---@return ScriptName[] names those that it declares
function declarations.locals(script)
  if not script then
    return {}
  end
  return lists.filter(script.names, function(name)
    return name.role ~= "use" and name.role ~= "case"
  end)
end

---@param script? Script of a whole file
---@return ScriptName[] names those that it declares outside all its functions and blocks
function declarations.at_top(script)
  return lists.filter(declarations.locals(script), function(name)
    return name.scope_at == 1
  end)
end

---@param node CoreNode
---@return boolean
function declarations.is_one(node)
  return IS_DECLARATION[node:kind()] == true
end

---@param root CoreNode a file of QML, or a ScriptNode
---@return table<string, string> heads by name: what stands before each of its declarations, or `id`
function declarations.in_file(root)
  local heads = {}
  if root:kind() == "script" then
    for _, name in ipairs(declarations.at_top(root:script())) do
      heads[name.word] = "script"
    end
    return heads
  end
  for _, node in ipairs(root:descendants()) do
    local id, name = declarations.id(node), node:name()
    if id then
      heads[id] = "id"
    elseif name and declarations.is_one(node) then
      heads[name] = (heads[name] or "") .. core.compact(node:text():sub(1, (node:name_range())))
    end
  end
  return heads
end

---@param handler string such as `onClicked`
---@return string? signal
function declarations.signal_of(handler)
  local underscores, initial, rest = handler:match("^on(_*)(%u)(.*)")
  return initial and underscores .. initial:lower() .. rest
end

return declarations
