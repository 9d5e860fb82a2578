-- Changes diffs so that they do to a new version what they did to the old, and proves that the result applies.
local Breaches = require("qmldiff.check.breaches")
local Brought = require("qmldiff.names.brought")
local FilePort = require("qmldiff.port.file_port")
local Meanings = require("qmldiff.names.meanings")
local MovedFiles = require("qmldiff.port.moved_files")
local Names = require("qmldiff.names")
local Source = require("qmldiff.base.source")
local Splices = require("qmldiff.syntax.splices")
local Texts = require("qmldiff.port.texts")
local batch = require("qmldiff.engine.batch")
local brought_files = require("qmldiff.port.brought_files")
local conditions = require("qmldiff.syntax.conditions")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local lists = require("qmldiff.base.lists")
local loader = require("qmldiff.engine.loading.loader")
local name_faults = require("qmldiff.check.name_faults")
local portable_runs = require("qmldiff.check.portable_runs")
local portable_text = require("qmldiff.check.portable_text")
local printer = require("qmldiff.syntax.printer")
local required = require("qmldiff.check.required")
local side_by_side = require("qmldiff.port.side_by_side")
local surroundings = require("qmldiff.port.surroundings")
local type_sources = require("qmldiff.names.type_sources")

local port = {}

---@class PortRequest
---@field paths string[]
---@field old Root
---@field new Root
---@field version? string
---@field from_version? string
---@field hashtabs { old: Hashtab?, new: Hashtab? }
---@field moved table<string, string>
---@field types string[]
---@field make_engine fun(options: EngineOptions): Engine

---@class Port: PortRequest
---@field order LoadOrder
---@field texts Texts
---@field old_engine Engine
---@field new_engine Engine with the mods as the new version loads them; the splices are of its sources
---@field old_names Names
---@field new_names Names
---@field splices Splices
---@field renamed table<Block, string> the code that each block needs, for the files so far
---@field likely table<string, string> see Renames
---@field brought_paths table<string, string> the new path of each file that a mod brings
---@field brought_texts table<string, string> and the new text of those that change, by their names
---@field conflicts Diagnostic[]
---@field warnings Diagnostic[]
---@field mods Mod[] those that were given
---@field plain table<string, string> each diff's ported text, by its name
---@field final table<string, string> the same, as it is to be written

---@param self Port
---@param version? string
---@param translate fun(source: Source): Source
---@return Engine
---@return Diagnostic[] errors
local function load(self, version, translate)
  local engine, errors = self.make_engine({ version = version, translate = translate }), {}
  for _, path in ipairs(self.order.paths) do
    local mod = engine:read(path)
    lists.append(errors, loader.errors(mod))
    mod.requirements = nil
    if not errors[1] and not mod.skipped then
      engine:add(mod)
    elseif mod.skipped == "version" and not self.order.is_found[path] then
      local message = ("this diff is not for version %s"):format(version)
      table.insert(errors, diagnostic.new("error", files.place(path), message))
    end
  end
  return engine, errors
end

---@class PortTrial
---@field batch Batch
---@field faults Diagnostic[] of names
---@field names Names with the mods applied
---@field breaches Breaches
---@field circumstances Circumstances

---@param self Port
---@param root Root
---@param engine Engine
---@return Names names of the root, with the files that the engine's mods bring
local function names_of(self, root, engine)
  local whole = Brought.over(root, engine:catalog())
  return Names.new(whole, type_sources.of(whole, self.types))
end

---@param engine Engine
---@param names Names
---@return PortTrial
local function try(engine, names)
  local breaches = Breaches.new()
  Meanings.provide(engine, function()
    return names
  end)
  engine.hooks = portable_runs.hooks(breaches)
  local result, faults, after, targets = name_faults.after(engine, names, function()
    return batch.run(engine, { read = names.shelf.root:reader() })
  end)
  for _, mod in ipairs(engine.mods) do
    portable_text.inspect(mod, breaches)
  end
  local circumstances = surroundings.of(after, targets)
  return { batch = result, faults = faults, names = after, breaches = breaches, circumstances = circumstances }
end

---@param self Port
---@param moved MovedFiles
---@param path string
local function port_file(self, moved, path)
  local old_blocks, new_blocks = self.old_engine:catalog():blocks(path), self.new_engine:catalog():blocks(path)
  if not old_blocks[1] then
    return
  end
  ---@type string?, string[]
  local new_path, candidates = self.brought_paths[path], {}
  if not new_path then
    new_path, candidates = moved:find(path)
  end
  if not new_path then
    local message = ("%s has no %s, and no file that is clearly it"):format(self.new.name, path)
    if candidates[1] then
      local advice = "%s; it may be %s: say which with --moved %s=<path>"
      message = advice:format(message, table.concat(candidates, " or "), path)
    end
    return diagnostic.raise(new_blocks[1], message)
  elseif new_path ~= path then
    for _, block in ipairs(new_blocks) do
      self.splices:replace(block.source, block.operand_at, block.stop, printer.word(new_path))
    end
  end
  side_by_side.run(FilePort.open(self, path, new_path, new_blocks[1]), old_blocks, new_blocks)
end

---@param engine Engine
---@return Branch[] branches those of the chains that ask for a version
local function version_branches(engine)
  local found = {}
  for _, mod in ipairs(engine.mods) do
    for _, source in ipairs(mod.sources) do
      for _, first in ipairs(source.branches or {}) do
        if conditions.find_test(first.chain, conditions.is_about_version) then
          lists.append(found, first.chain)
        end
      end
    end
  end
  return found
end

---@param chain Branch[]
---@return boolean
local function may_be_taken(chain)
  for _, branch in ipairs(chain) do
    if branch.verdict ~= false then
      return true
    end
  end
  return false
end

---@param self Port
local function tell_of_branches(self)
  local function warn(branch, message)
    table.insert(self.warnings, diagnostic.new("warning", branch, message))
  end
  local old = version_branches(self.old_engine)
  for index, branch in ipairs(version_branches(self.new_engine)) do
    local was_skipped = old[index] and old[index].verdict == false
    if was_skipped and branch.verdict == false then
      warn(branch, "this branch is for neither version, so it is not ported; --from-version names the old one")
    elseif not was_skipped and not may_be_taken(branch.chain) then
      warn(branch, "this branch is for the old version, and none is for the new")
    end
  end
end

---@param mod Mod
---@return boolean
local function names_a_version(mod)
  for _, source in ipairs(mod.sources) do
    if source.statements[1] and source.statements[1].op == "version" then
      return true
    end
    for _, first in ipairs(source.branches or {}) do
      if conditions.find_test(first.chain, conditions.is_about_version) then
        return true
      end
    end
  end
  return false
end

---@param self Port
local function write_texts(self)
  for _, mod in ipairs(self.new_engine.mods) do
    local is_given = not self.order.is_found[mod.name]
    local needs_version = self.version and is_given and not names_a_version(mod)
    for _, source in ipairs(mod.sources) do
      local text = self.splices:apply(source)
      if needs_version and not source.loaded_by then
        local mark, rest = text:match("^(\239?\187?\191?)(.*)")
        text = mark .. Texts.version_statement(self.version) .. (text:match("\r?\n") or "\n") .. rest
      end
      local final, conflicts = self.texts:write(source.name, text)
      self.plain[source.name], self.final[source.name] = text, final
      lists.append(self.conflicts, conflicts)
    end
    if is_given then
      table.insert(self.mods, mod)
    end
  end
end

---Applies the result. Whatever is wrong with its names, and was not on the old version, is a conflict.
---@param self Port
---@param before PortTrial
local function prove(self, before)
  local engine, errors = load(self, self.version or self.from_version, function(source)
    return Source.new(source.name, self.plain[source.name] or source.text)
  end)
  lists.append(self.conflicts, errors)
  engine.clashes_fail = true
  for _, mod in ipairs(engine.mods) do
    brought_files.apply(self, mod)
  end
  engine:set_mods(engine.mods)
  local after = try(engine, next(self.brought_texts) and names_of(self, self.new, engine) or self.new_names)
  for _, found in ipairs(after.batch.diagnostics) do
    if found.severity == "error" then
      table.insert(self.conflicts, found)
    else
      table.insert(self.warnings, found)
    end
  end
  if not before.breaches[1] then
    for _, breach in ipairs(after.breaches) do
      breach.severity = "warning"
      table.insert(breach.notes, diagnostic.note(nil, "the original could run this mod on the old version"))
      table.insert(self.warnings, breach)
    end
  end
  local had, is_reported = {}, {}
  for _, found in ipairs(before.faults) do
    had[found.word or ""] = true
  end
  for _, found in ipairs(after.faults) do
    -- A branch for the new version alone has not been tried on the old.
    local is_untried = self.from_version and found.severity == "hint" and not self.old_names:mentions(found.word)[1]
    if found.word and not had[found.word] and not is_untried then
      local remark = "the old version had no such fault"
      if self.likely[found.word] then
        remark = ("the update may have renamed it to `%s`"):format(self.likely[found.word])
      end
      table.insert(found.notes, diagnostic.note(nil, remark))
      found.severity, is_reported[found.word] = "error", true
      table.insert(self.conflicts, found)
    end
  end
  for _, found in ipairs(surroundings.differences(before.circumstances, after.circumstances)) do
    if not is_reported[found.word] then
      table.insert(found.severity == "error" and self.conflicts or self.warnings, found)
    end
  end
end

---@param request PortRequest
---@return Port
function port.run(request)
  local self = request --[[@as Port]]
  self.texts, self.splices = Texts.new(request), Splices.new()
  self.renamed, self.likely, self.warnings = {}, {}, {}
  self.mods, self.plain, self.final = {}, {}, {}
  self.order = required.load_order(self.make_engine({}), self.paths)
  self.brought_paths, self.brought_texts = {}, {}
  local function for_new(source)
    return self.texts:for_new_version(self.texts:plain(source))
  end
  local function for_old(source)
    return self.from_version and self.texts:plain(source) or for_new(source)
  end
  local errors
  self.old_engine, errors = load(self, self.from_version or self.version, for_old)
  for _, mod in ipairs(self.old_engine.mods) do
    lists.append(self.warnings, mod.warnings)
  end
  self.old_names = names_of(self, self.old, self.old_engine)
  local before = try(self.old_engine, self.old_names)
  if not errors[1] then
    for _, failure in ipairs(before.batch.omissions) do
      table.insert(errors, failure.problem)
    end
  end
  if errors[1] then
    local message = "a diff must apply to the old version before it can be ported"
    table.insert(errors, diagnostic.new("error", files.place(self.old.name), message))
    self.conflicts = errors
    return self
  end
  self.new_engine, self.conflicts = load(self, self.version or self.from_version, for_new)
  local moved = MovedFiles.between(self.old, self.new, self.moved)
  brought_files.move(self, moved)
  self.new_names = names_of(self, self.new, self.new_engine)
  Meanings.provide(self.new_engine, function()
    return self.new_names
  end)
  brought_files.rename(self, moved, before.names)
  for _, path in ipairs(self.new_engine:catalog().paths) do
    table.insert(self.conflicts, diagnostic.problem_of(port_file, self, moved, path))
  end
  tell_of_branches(self)
  local is_clean = not self.conflicts[1]
  write_texts(self)
  if is_clean then
    prove(self, before)
  end
  return self
end

return port
