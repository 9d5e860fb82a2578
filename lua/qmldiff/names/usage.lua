-- What the rest of the root says of a name that one file does not define.
local declarations = require("qmldiff.names.one_file.declarations")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local qml_types = require("qmldiff.names.qml_types")

local usage = {}

-- Past so many files, a name is taken to be well known.
local MOST_FILES_READ = 30

---@param member? Member
---@return Meaning?
local function as_meaning(member)
  return member and { kind = "member", member = member, place = member.place }
end

---@param file QmlFile
---@param word string
---@return Meaning? meaning as an id, or as a declaration of its root object
local function declares(file, word)
  local object = file:first_with_id(word)
  if object then
    return { kind = "id", type = file:type_of(object), place = file:place(object) }
  end
  local node = file.object:member(word)
  if node and node:kind() ~= "binding" then
    return as_meaning(file:member_of(node))
  end
  return nil
end

---@param file QmlFile
---@param word string
---@return Meaning? meaning for the files that this one creates
local function offered_by(file, word)
  return declares(file, word) or as_meaning(qml_types.member_or_signal(file:type_of(file.object), word))
end

---@param file QmlFile?
---@return boolean
local function is_window(file)
  return file ~= nil and assert(file.object:type()):find("Window$") ~= nil
end

---@param names Names
---@param path string
---@return fun(): string?, boolean? next gives the files that create it, directly or not, nearest first. At the end it
---gives nil, and whether some file on the way has no known creator.
local function each_creator(names, path)
  local queue, is_listed, has_unknown_creator, index = { path }, { [path] = true }, false, 0
  return function()
    index = index + 1
    local last, is_created = queue[index], false
    local creators = #queue < MOST_FILES_READ and names:creators(last) or {}
    for _, creator in ipairs(creators) do
      is_created = is_created or creator ~= last
      if not is_listed[creator] and #queue < MOST_FILES_READ then
        is_listed[creator] = true
        table.insert(queue, creator)
      end
    end
    has_unknown_creator = has_unknown_creator or not is_created and not is_window(names:file(last))
    return queue[index + 1], has_unknown_creator
  end
end

---The ids of the files that create this one, and what their root objects declare.
---@param names Names
---@param path string
---@return table<string, Meaning>
function usage.outer_meanings(names, path)
  local meanings = {}
  for creator in each_creator(names, path) do
    local file = names:file(creator)
    if file then
      for word in pairs(declarations.in_file(file.root)) do
        meanings[word] = meanings[word] or declares(file, word)
      end
    end
  end
  return meanings
end

---What a name means in the files that create this one, directly or not.
---@param names Names
---@param path string
---@param word string
---@param is_strict? boolean no other file counts, even if it is not known which files create this one
---@return Meaning?
---@return string? path of the file that gives it that meaning
function usage.outer_meaning(names, path, word, is_strict)
  local next_creator = each_creator(names, path)
  local creator, has_unknown_creator = next_creator()
  while creator do
    local file = names:file(creator)
    local meaning = file and offered_by(file, word)
    -- A script that imports nothing has the types and the imports of the file that imports it.
    if not meaning and file and files.script_form(path) and word:find("^%u") then
      meaning = (file:import_as(word) or file:type(word)) and { kind = "type" }
    end
    if meaning then
      return meaning, creator
    end
    creator, has_unknown_creator = next_creator()
  end
  if is_strict or not has_unknown_creator then
    return nil
  end
  for _, other in ipairs(lists.slice(names:mentions(word), 1, MOST_FILES_READ)) do
    local file = other ~= path and names:file(other)
    local meaning = file and declares(file, word)
    if meaning then
      return meaning, other
    end
  end
  return nil
end

---@param names Names
---@param path string
---@param fault Fault
---@return boolean
local function has_the_like(names, path, fault)
  local file = names:code_file(path)
  if not file then
    return fault.is_free == true
  end
  for _, other in ipairs(names:faults(file)) do
    local is_same = other.kind == fault.kind and other.word == fault.word and other.owner == fault.owner
    if is_same or fault.owner and other.member and other.member.word == fault.word then
      return true
    end
  end
  return false
end

---Whether the root relies on the same name, which is not known there either: a context property, say, or a type in C++.
---@param names Names
---@param fault Fault
---@return boolean
function usage.is_relied_on(names, fault)
  local brought, is_used = (names.shelf.root --[[@as Brought]]).files or {}, false
  -- What a mod's own file relies on proves nothing.
  local mentions = lists.filter(names:mentions(fault.word), function(path)
    return not brought[path]
  end)
  for index = 1, math.min(#mentions, MOST_FILES_READ) do
    local file = names:file(mentions[index])
    -- Where some file defines it, the others have it from that one.
    local is_declared = file ~= nil and declares(file, fault.word) ~= nil
    if is_declared and fault.is_free then
      return false
    end
    -- An object may be of a type that derives from the one that is known.
    is_used = is_used or is_declared and fault.may_be_derived or has_the_like(names, mentions[index], fault)
    if is_used and not fault.is_free then
      return true
    end
  end
  return is_used or mentions[MOST_FILES_READ + 1] ~= nil and not fault.owner
end

return usage
