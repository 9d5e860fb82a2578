-- What is wrong in the QML, the scripts and the JSON that mods bring. Each fault is reported at its own line.
local Blame = require("qmldiff.names.one_file.blame")
local Source = require("qmldiff.base.source")
local clashes = require("qmldiff.engine.explaining.clashes")
local code_rules = require("qmldiff.names.code_rules")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local one_file = require("qmldiff.names.one_file")
local spelling = require("qmldiff.base.spelling")
local usage = require("qmldiff.names.usage")
local whole_files = require("qmldiff.engine.explaining.whole_files")

local brought_faults = {}

---@param file Source
---@param found Diagnostic[]
local function check_qml(file, found)
  local text = file.text:gsub("^\u{FEFF}", "   "):gsub("^#!", "//")
  local parsed <close>, failure = core.parse_with_scripts(text)
  if not parsed then
    local place = { source = file, at = (failure.offset or 0) + 1 }
    diagnostic.raise(place, "this is not well-formed QML: " .. failure.message)
  end
  -- Only what an edit has written is searched for namesakes, and for what Qt's JavaScript lacks.
  local scratch <close> = assert(core.parse("Empty { }"))
  local range = scratch:rewrite(scratch:root(), text, 1, 1) or {}
  local function place_of(node)
    return { source = file, at = core.after_ink(text, node:origins()[3]) }
  end
  for _, remark in ipairs(range.remarks or {}) do
    local place = { source = file, at = core.after_ink(text, remark.ink) }
    table.insert(found, diagnostic.new("warning", place, "Qt's JavaScript lacks " .. remark.message))
  end
  for _, clash in ipairs(clashes.among(scratch:namesakes_in_objects(), scratch:namesakes_in_file())) do
    local outcome = clash.certain and "Qt will refuse the file" or "Qt may refuse the file, or ignore one of the two"
    local notes = { diagnostic.note(place_of(clash.first), "the other one is here") }
    if not clash.unlikely then
      local severity, place = clash.certain and "error" or "warning", place_of(clash.second)
      table.insert(found, diagnostic.new(severity, place, ("%s, so %s"):format(clash.what, outcome), notes))
    end
  end
end

---@param item Statement
---@param found Diagnostic[]
local function check_form(item, found)
  local file = assert(item.file)
  if select(2, encoding.decode(file.name, file.text)) then
    diagnostic.raise({ source = file, at = 1 }, "this file is UTF-16, which Qt does not read; save it as UTF-8")
  elseif files.language_of(item.path) == "qml" then
    return check_qml(file, found)
  end
  local place, message = whole_files.fault(item.path, Source.new(file.name, "0"), file)
  if place then
    diagnostic.raise(place, "this is " .. message)
  end
end

---@param names Names with all the mods applied
---@param path string
---@param fault Fault
---@return Fault? fault what is left of it, once the files that use this one have had their say
local function weigh(names, path, fault)
  local outer = fault.is_free and usage.outer_meaning(names, path, fault.word)
  if outer then
    return outer.kind == "id" and code_rules.through_outer(fault, assert(outer.type)) or nil
  end
  return not (fault.unless_used and usage.is_relied_on(names, fault)) and fault or nil
end

---The faults of names in a brought file, other than those that it shares with the file which it replaces.
---@param item Statement
---@param names? Names with all the mods applied
---@return Fault[]
local function faults_of_names(item, names)
  local path, own = item.path, assert(item.file)
  if not names then
    return one_file.finder(path, own, own)(own)
  end
  local root = names.shelf.root --[[@as Brought]]
  local function faults_of(source)
    local file = source.text and names:file_of(path, source)
    return file and names:faults(file) or {}
  end
  local name, replaced = (root.base or root):contents(path)
  local faults, shared = {}, replaced and faults_of(Source.new(name, replaced))
  for _, fault in ipairs(Blame.added(shared or {}, faults_of(own))) do
    table.insert(faults, (weigh(names, path, fault)))
  end
  return faults
end

---@param item Statement
---@param names? Names
---@param found Diagnostic[]
local function check_file(item, names, found)
  check_form(item, found)
  if files.language_of(item.path) == "json" then
    return
  end
  for _, fault in ipairs(faults_of_names(item, names)) do
    local place = { source = item.file, at = fault.node:source_position() + fault.offset }
    local each = diagnostic.new(fault.severity, place, fault.message)
    each.kind, each.word = fault.kind, fault.word
    table.insert(found, diagnostic.suggest(each, spelling.near(fault.word, fault.known and fault.known() or {})))
  end
end

---@param catalog Catalog
---@param names? Names with all the mods applied
---@return Diagnostic[]
function brought_faults.of(catalog, names)
  local found = {}
  for _, path in ipairs(catalog.brought_paths) do
    if files.language_of(path) then
      table.insert(found, diagnostic.problem_of(check_file, catalog:brought(path), names, found))
    end
  end
  return found
end

return brought_faults
