-- What a member's head declares, read from its tokens.
local core = require("qmldiff.core")
local lists = require("qmldiff.base.lists")

local declarations = {}

---@class PropertyHead
---@field type_name string of the items, for a list
---@field type_offset integer in the member's text
---@field is_list? boolean
---@field is_default? boolean
---@field is_readonly? boolean

---@param node CoreNode a property
---@return PropertyHead
function declarations.property(node)
  local skipped, head = node:annotations_size(), { type_name = "" }
  local is_in_type = false
  for _, token in ipairs(core.script_tokens(node:text():sub(skipped + 1, (node:name_range())))) do
    if not is_in_type then
      head.is_default = head.is_default or token.word == "default"
      head.is_readonly = head.is_readonly or token.word == "readonly"
      is_in_type = token.word == "property"
    elseif token.word == "<" then
      head.is_list, head.type_name, head.type_offset = true, "", nil
    elseif token.word ~= ">" then
      head.type_name = head.type_name .. token.word
      head.type_offset = head.type_offset or skipped + token.at - 1
    end
  end
  head.type_offset = head.type_offset or skipped
  return head
end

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
  if node:kind() ~= "property" or declarations.property(node).type_name ~= "alias" then
    return nil
  end
  local script = node:script()
  return script and script.names[1]
end

---@class ImportHead
---@field module? string
---@field path? string of a folder or a script
---@field major? string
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
      head.major = head.major or tokens[index].word:match("^%d+")
    elseif tokens[index - 1].word == "as" then
      head.alias = tokens[index].word
    end
  end
  return head
end

---@param node CoreNode
---@return string? id if it is an `id` binding
function declarations.id(node)
  if node:name() == "id" and node:kind() == "binding" and not node:holds() and not node:parent():is_group() then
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

---@param handler string such as `onClicked`
---@return string? signal
function declarations.signal_of(handler)
  local underscores, initial, rest = handler:match("^on(_*)(%u)(.*)")
  return initial and underscores .. initial:lower() .. rest
end

return declarations
