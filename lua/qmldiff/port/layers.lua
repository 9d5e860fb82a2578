-- Ports a HOOK or a WRAP: it follows its member's name, and the names of that member's parameters.
local conflict = require("qmldiff.port.conflict")
local printer = require("qmldiff.syntax.printer")
local sets = require("qmldiff.base.sets")
local shapes = require("qmldiff.engine.expanding.shapes")
local stacking = require("qmldiff.engine.running.stacking")

local layers = {}

---A layer sees the parameters of its member, and none of its other variables.
---@param file FilePort
---@param old CoreNode
---@param new CoreNode
---@return Renames
local function renames_for(file, old, new)
  local outer = file.renames
  local before, after = shapes.of(old, true), shapes.of(new, true)
  if not (before and after) then
    return outer
  end
  local self = { free = {}, members = outer.members, locals = {}, new_locals = {}, likely = outer.likely }
  local was_parameter, is_parameter = sets.of_list(before.parameters), sets.of_list(after.parameters)
  for name, new_name in pairs(outer.free) do
    self.free[name] = not was_parameter[name] and new_name or nil
  end
  for name, new_name in pairs(file:renames_in(old, new).locals) do
    self.locals[name] = (was_parameter[name] or before.kind == "handler") and is_parameter[new_name] and new_name or nil
  end
  -- A handler that was no function saw the signal's parameters without declaring them.
  if before.kind ~= "handler" then
    for name in pairs(is_parameter) do
      self.new_locals[name] = not was_parameter[name] or nil
    end
  end
  return self
end

---@param self Porting
---@param name string
local function rename(self, name)
  local statement = self.statement
  local at = assert(statement.operand_at)
  self.ported.name = name
  self.file.port.splices:replace(statement.source, at, statement.source.text:match("^%S+()", at), printer.word(name))
end

---@param self Porting
---@return Renames renames for its code
function layers.follow(self)
  local name, file = self.statement.name, self.file
  local old_root, new_root = self.old:only_root(self.twin), self.new:only_root(self.statement)
  local old = stacking.member(old_root, self.twin.name)
  local new = old and file.counterparts:of(old)
  if not old then
    return file.renames
  elseif new and new:name() ~= old:name() and new:parent() == file.counterparts:of(assert(old:parent())) then
    rename(self, name:sub(1, #name - #old:name()) .. new:name())
    return renames_for(file, old, new)
  end
  local namesake = stacking.member(new_root, name)
  if namesake then
    return renames_for(file, old, namesake)
  elseif new or self.statement.op == "wrap" or not shapes.names_handler(name) then
    local message = ("the update has no `%s` in this object"):format(name)
    if file.renames.likely[name] then
      message = ("%s; it may now be `%s`"):format(message, file.renames.likely[name])
    end
    conflict.raise(
      self,
      self.statement,
      message,
      old,
      new or new_root,
      conflict.whereabouts(file.port, old, file.new_path)
    )
  end
  file:warn(self.statement, ("the update has no `%s` here, so this hook now makes that handler"):format(name))
  return file.renames
end

return layers
