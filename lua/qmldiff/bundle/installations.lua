-- Only the tablet knows which other mods are installed, so a bundle keeps the tests DIFF and SLOT. A file's blocks
-- are therefore run once for each way in which those tests can turn out.
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local Engine = require("qmldiff.engine")
local choices = require("qmldiff.engine.running.choices")
local conditions = require("qmldiff.syntax.conditions")
local diagnostic = require("qmldiff.base.diagnostic")
local printer = require("qmldiff.syntax.printer")
local requirements = require("qmldiff.engine.loading.requirements")

local installations = {}

local MOST_INSTALLATIONS = 64

---One way in which the tests turn out, and what the blocks then do.
---@class Installation
---@field asked { test: BranchTest, holds: boolean }[] the tests that could have turned out otherwise, in order
---@field answers table<string, boolean> of all its DIFF and SLOT tests, by their keys
---@field found table<BranchTest, boolean> what each test of the tree has found
---@field is_imagined? boolean it counts on a mod that is not at hand
---@field overrule fun(test: BranchTest, holds: boolean): boolean makes an engine give these answers
---@field wanted? Source the result
---@field problem? Diagnostic why there is none
---@field infos Statement[]

---@param test { kind: string, tree: Tree?, name: string? } one of EXISTS, DIFF or SLOT
---@return string
function installations.test_text(test)
  return test.kind .. " " .. (test.tree and printer.selector(test.tree) or printer.word(test.name))
end

---Such a diff is a part of the bundle, where it no longer has its name.
---@param bundling Bundling
---@param test BranchTest
---@return boolean
function installations.names_own_diff(bundling, test)
  for _, mod in ipairs(bundling.mods) do
    if test.kind == "DIFF" and requirements.has_diff(mod, test.name) then
      return true
    end
  end
  return false
end

---@param present table<string, boolean> the keys of the tests that hold for a mod that is not at hand
---@return Installation
local function new_installation(present)
  local self = { asked = {}, answers = {}, found = {}, infos = {} }
  function self.overrule(test, holds)
    if not conditions.is_about_mods(test) then
      self.found[test] = holds
      return holds
    end
    local key = choices.key_of(test)
    if self.answers[key] == nil then
      self.answers[key] = holds or present[key] == true
      self.is_imagined = self.is_imagined or present[key]
      if not holds then
        table.insert(self.asked, { test = test, holds = self.answers[key] })
      end
    end
    return self.answers[key]
  end
  return self
end

---Runs a function while the engine gives an installation's answers.
---@param engine Engine
---@param installation Installation
---@param run function
---@return any ... as from `diagnostic.catch`
function installations.within(engine, installation, run, ...)
  engine.overrule = installation.overrule
  local result, problem = diagnostic.catch(run, ...)
  engine.overrule = nil
  return result, problem
end

---@param engine Engine
---@param blocks Statement[] of one file
---@param original Source
---@return Installation[] all the first has only the mods at hand
function installations.of(engine, blocks, original)
  local all, pending = {}, { { present = {}, settled = 0 } }
  for _, start in ipairs(pending) do
    local self = new_installation(start.present)
    local target <close> = Target.open(engine, original)
    local text, problem =
      installations.within(engine, self, Engine.run_blocks, target, blocks, original.name, original.text)
    self.wanted, self.problem = text and Source.new(original.name, text), problem
    self.infos = target.expansion.infos or {}
    table.insert(all, self)
    for index = start.settled + 1, #self.asked do
      local test = self.asked[index].test
      if pending[MOST_INSTALLATIONS] then
        local message = "the DIFF and SLOT tests of this file can turn out in more than %d ways, which is the limit"
        diagnostic.raise(test, message:format(MOST_INSTALLATIONS))
      end
      local present = setmetatable({ [choices.key_of(test)] = true }, { __index = start.present })
      table.insert(pending, { present = present, settled = index })
    end
  end
  return all
end

return installations
