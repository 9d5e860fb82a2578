-- Ports the blocks that affect one file. The interpreter runs them on the new file, and its hooks keep the
-- old file in step, so that each statement can be made to do there what it does here.
local Counterparts = require("qmldiff.compare.counterparts")
local FORM_OF = require("qmldiff.syntax.statements").FORM_OF
local aiming = require("qmldiff.port.aiming")
local conditions = require("qmldiff.syntax.conditions")
local diagnostic = require("qmldiff.base.diagnostic")
local interpreter = require("qmldiff.engine.running.interpreter")
local layers = require("qmldiff.port.layers")
local lists = require("qmldiff.base.lists")
local members = require("qmldiff.port.members")
local moves = require("qmldiff.port.moves")
local pins = require("qmldiff.engine.running.pins")
local streams = require("qmldiff.port.streams")

local side_by_side = {}

---A site of the old file, and how far its statements have run.
---@class Twin
---@field site Site
---@field statements Statement[]
---@field done integer
---@field opener? Statement

---Both versions have loaded one text, whose start alone may differ.
---@param first Statement
---@param second Statement
---@return boolean
local function is_same(first, second)
  return first.source.name == second.source.name and #first.source.text - first.at == #second.source.text - second.at
end

---Runs the statements that only the old version has loaded, up to this one.
---@param twin Twin
---@param statement Statement
---@return Statement? same nil if only the new version has it
local function catch_up(twin, statement)
  for index = twin.done + 1, #twin.statements do
    if is_same(twin.statements[index], statement) then
      interpreter.run(twin.site, lists.slice(twin.statements, twin.done + 1, index - 1))
      twin.done = index
      return twin.statements[index]
    end
  end
  return nil
end

---Readies a statement for the new file. Neither file is changed.
---@param self Porting
local function prepare(self)
  local statement, file, form = self.statement, self.file, FORM_OF[self.statement.op]
  if statement.op == "affect_rebuild" then
    streams.port(self)
  elseif statement.op == "import" then
    members.follow_import(self)
  elseif statement.tests then
    aiming.aim_tests(self)
  elseif statement.tree then
    aiming.aim(self)
  end
  if self.is_dropped or statement.op == "affect" then
    return
  elseif form.holds == "stream" and statement.tree then
    streams.port(self, (self.old:located(self.twin)), (self.new:located(self.ported)))
  elseif form.surrounds then
    self.ported.block = file:renamed_block(statement, layers.follow(self))
  elseif form.holds ~= "stream" then
    self.ported.block = file:renamed_block(statement, file.renames)
    members.check_destroyed(self)
  end
  if statement.op == "insert" then
    moves.follow(self)
    members.check_inserted(self)
  elseif statement.op == "replicate" then
    file.copied[self.old:subjects(self.twin)[1]] = true
  elseif statement.pin and not self.is_dropped then
    local pin = assert(statement.pin)
    file.port.splices:replace(pin.source, pin.at, pin.stop, pins.of(self.new, self.ported) or pin.digits)
  end
end

---@param chain Branch[]
---@return Branch? branch the last of those that loading has kept
local function last_open_branch(chain)
  local last
  for _, branch in ipairs(chain) do
    if branch.verdict ~= false then
      last = branch
    end
  end
  return last
end

---@param branch Branch
---@return boolean
local function changes_something(branch)
  for _, statement in ipairs(branch.body) do
    if statement.op ~= "info" and statement.op ~= "error" then
      return true
    end
  end
  return false
end

---After a chain's last branch: if the new file has taken none, the mod would quietly do less there.
---@param self Porting
---@return Diagnostic?
local function check_chain(self)
  local chain = self.statement.chain
  if not chain or last_open_branch(chain) ~= self.statement then
    return nil
  end
  local was_taken = self.old.taken and self.old.taken[self.twin.chain]
  local is_taken = self.new.taken and self.new.taken[chain]
  local of_mods = conditions.find_test(chain, conditions.is_about_mods)
  for _, branch in ipairs(chain) do
    if of_mods and branch.verdict ~= false and not self.file.has_run[branch] and changes_something(branch) then
      local message = "this branch is not taken with the mods at hand, so it is not ported; try it with `check`"
      self.file:warn(branch, message)
    end
  end
  if was_taken and not is_taken then
    return diagnostic.new("error", chain[1], "a branch of this IF is taken in the old version, and none in the new")
  end
  return nil
end

---@param file FilePort
---@param twins table<Site, Twin>
---@return Hooks
local function hooks_for(file, twins)
  local has_conflict = {}
  local function report(site, problem, may_be_echo)
    if problem and not (may_be_echo and has_conflict[site]) then
      has_conflict[site] = true
      table.insert(file.port.conflicts, problem)
    end
  end

  local function start(site, statement)
    local twin = twins[site]
    local same = twin and catch_up(twin, statement)
    local ported = setmetatable({ pin = false }, { __index = statement })
    local porting =
      { file = file, old = twin and twin.site, new = site, statement = statement, twin = same, ported = ported }
    local inner, failure
    local problem = same and diagnostic.problem_of(prepare, porting)
    if not problem and not porting.is_dropped then
      inner, failure = diagnostic.catch(interpreter.start, site, ported)
    end
    file.has_run[statement] = inner ~= nil
    report(site, problem or failure, not problem)
    local old_inner = same and interpreter.start(twin.site, same)
    report(site, same and check_chain(porting))
    if not same then
      return inner
    elseif old_inner and inner and inner ~= site and not inner.tokens then
      twins[inner] = { site = old_inner, statements = lists.slice(same.body), done = 0, opener = same }
      if old_inner.target ~= twin.site.target then
        file.counterparts:match(old_inner.roots[1], inner.roots[1])
      end
    elseif old_inner and inner == site then
      -- A branch runs in the site around it, so its statements come next there.
      table.move(twin.statements, twin.done + 1, #twin.statements, twin.done + 1 + #same.body)
      table.move(same.body, 1, #same.body, twin.done + 1, twin.statements)
    elseif old_inner then
      interpreter.run(old_inner, same.body)
      interpreter.finish(old_inner, same)
    end
    return inner, ported.body
  end

  local function finish(inner, statement)
    local twin = not statement.chain and twins[inner]
    if twin then
      interpreter.run(twin.site, lists.slice(twin.statements, twin.done + 1))
      interpreter.finish(twin.site, assert(twin.opener))
    end
    report(inner, diagnostic.problem_of(interpreter.finish, inner, statement), true)
    if statement.op == "affect_rebuild" and file.old.document and file.new.document then
      file.counterparts = Counterparts.new():match(file.old:root(), file.new:root())
    end
  end
  return { start = start, finish = finish }
end

---@param file FilePort
---@param old_blocks Statement[]
---@param new_blocks Statement[]
function side_by_side.run(file, old_blocks, new_blocks)
  moves.find(file, old_blocks, new_blocks)
  local site = { target = file.new }
  local twin = { site = { target = file.old }, statements = lists.slice(old_blocks), done = 0 }
  interpreter.run(site, new_blocks, hooks_for(file, { [site] = twin }))
end

return side_by_side
