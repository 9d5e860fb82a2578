-- Follows renames into a piece of code, by its scopes.
local core = require("qmldiff.core")
local declarations = require("qmldiff.names.one_file.declarations")

local renaming = {}

local IN_OBJECT = "Members {\n"
local IS_DECLARER = { var = true, let = true, const = true, ["function"] = true }

---@param script Script
---@param shift integer from its positions to those in the code
---@param names ScriptName[] gets its names
local function add_names(script, shift, names)
  for _, name in ipairs(script.names) do
    name.at = name.at + shift
    if name.scope_at then
      name.scope_at, name.scope_stop = name.scope_at + shift, name.scope_stop + shift
    end
    if name[1] then
      name[1].at = name[1].at + shift
    end
    table.insert(names, name)
  end
end

---@param code string
---@return ScriptName[]? names nil unless it is members, or a file
---@return table<string, boolean> own the ids that it brings
local function names_in_qml(code)
  local prefix, names, own = IN_OBJECT, {}, {}
  local document = core.parse_with_scripts(prefix .. code .. "\n}")
  if not document then
    prefix, document = "", core.parse_with_scripts(code)
  end
  if not document then
    return nil, own
  end
  for _, node in ipairs(document:root():descendants()) do
    local script, id = node:script(), declarations.id(node)
    if id then
      own[id] = true
    end
    if script then
      add_names(script, node:source_position() - 1 - #prefix, names)
    end
  end
  return names, own
end

---For a fragment, which no parser takes: each word that is no member, key or label.
---@param code string
---@return ScriptName[]
local function names_in_fragment(code)
  local tokens, names, declared, open_conditions = core.script_tokens(code), {}, {}, 0
  local function word_at(index)
    return tokens[index] and tokens[index].word
  end
  for index, token in ipairs(tokens) do
    local before = word_at(index - 1)
    local is_key = word_at(index + 1) == ":" and open_conditions == 0 and before ~= "case" and index > 1
    if token.word == "?" or token.word == ":" then
      open_conditions = math.max(open_conditions + (token.word == "?" and 1 or -1), 0)
    elseif token.kind == "word" and before ~= "." and before ~= "?." and not is_key then
      declared[token.word] = declared[token.word] or IS_DECLARER[before] and index
      local member = word_at(index + 1) == "." and tokens[index + 2] or nil
      table.insert(
        names,
        { word = token.word, at = token.at, role = "use", declaration = declared[token.word], member }
      )
    end
  end
  return names
end

---@param code string
---@return ScriptName[]
---@return table<string, boolean> own the ids that it brings
local function names_in(code)
  local names, own = names_in_qml(code)
  if names then
    return names, own
  end
  local script = core.read_script(code)
  return script and script.names or names_in_fragment(code), own
end

---@param names ScriptName[]
---@param word string
---@param at integer
---@return boolean
local function is_declared_at(names, word, at)
  for _, name in ipairs(names) do
    if name.word == word and name.scope_at and name.scope_at <= at and at <= name.scope_stop then
      return true
    end
  end
  return false
end

---@class Edit
---@field at integer
---@field old string
---@field new string

---@param code string
---@param renames Renames
---@param is_firmwares? boolean it is the old firmware's code, so what it declares is renamed too
---@return Edit[] edits in the order of the text
---@return Edit? captured one after which a name would mean something else
function renaming.edits(code, renames, is_firmwares)
  local edits, captured = {}, nil
  local names, own = names_in(code)
  for _, name in ipairs(names) do
    local word, member = name.word, name[1]
    local is_free = name.role == "use" and not name.declaration and (is_firmwares or not own[word])
    -- The label of a `case` is listed beside the names in it.
    local may_be_local = is_free or is_firmwares and name.role ~= "case"
    local new = may_be_local and renames.locals[word] or is_free and renames.free[word]
    local edit = { at = name.at, old = word, new = new or word }
    local meets_new_local = is_free and not renames.locals[word] and renames.new_locals[edit.new]
    if meets_new_local or new and is_declared_at(names, new, name.at) then
      captured = captured or edit
    elseif new then
      edit.new = name.is_shorthand and ("%s: %s"):format(word, new) or new
      table.insert(edits, edit)
    end
    local new_member = is_free and member and (renames.members[word] or {})[member.word]
    if new_member then
      table.insert(edits, { at = member.at, old = member.word, new = new_member })
    end
  end
  table.sort(edits, function(a, b)
    return a.at < b.at
  end)
  return edits, captured
end

---@param code string
---@param edits Edit[]
---@return string
function renaming.edited(code, edits)
  local parts, copied = {}, 1
  for _, edit in ipairs(edits) do
    table.insert(parts, code:sub(copied, edit.at - 1) .. edit.new)
    copied = edit.at + #edit.old
  end
  return table.concat(parts) .. code:sub(copied)
end

---@param code string of the old firmware, perhaps with a mod's changes
---@param renames Renames
---@return string
function renaming.firmware_code(code, renames)
  return renaming.edited(code, (renaming.edits(code, renames, true)))
end

return renaming
