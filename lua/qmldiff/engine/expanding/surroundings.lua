-- The code that HOOK and WRAP put round the old code of a member. Each form only adds text at the two ends, and
-- leaves the member in its shape. So a form is still right if another mod has put one round the same member, which
-- lets `bundle` write it for the original.
local completions = require("qmldiff.engine.expanding.completions")
local core = require("qmldiff.core")
local lists = require("qmldiff.base.lists")

-- A form is a text in which these bytes stand for the old code, for the mod's code, and for what follows `~{old}~`.
local OLD, NEW, REST = "\1", "\2", "\3"

local surroundings = { OLD = OLD, NEW = NEW, REST = REST }

---@param text string
---@return string
local function indented(text)
  return "\n    " .. text:gsub("\n", "\n    ") .. "\n"
end

---@param names ScriptName[]
---@param word string
---@return boolean
local function uses(names, word)
  for _, name in ipairs(names) do
    if name.word == word and name.role == "use" and not name.declaration then
      return true
    end
  end
  return false
end

---The old code gets parameters of its own, so that a `var` may repeat one. If it uses `arguments`, it keeps
---those that it does not repeat, since they change together with `arguments`.
---@param shape MemberShape
---@return string
local function passed_parameters(shape)
  local is_repeated = {}
  for _, name in ipairs(shape.names) do
    is_repeated[name.word] = is_repeated[name.word] or name.role == "var"
  end
  local passed = lists.filter(shape.parameters, function(name)
    return is_repeated[name] or not uses(shape.names, "arguments")
  end)
  return table.concat(passed, ", ")
end

---An expression that runs the old code.
---@param shape MemberShape
---@return string
local function call_of(shape)
  if shape.kind == "body" then
    local passed = passed_parameters(shape)
    return ("((%s) => {%s})(%s)"):format(passed, indented(OLD), passed)
  elseif shape.kind == "handler" or shape.kind == "statements" then
    local is_block = shape.text:sub(shape.from + 1, shape.from + 1) == "{"
    return (is_block and "(() => %s)()" or "(() => { %s })()"):format(OLD)
  elseif shape.kind == "arrow_body" then
    return "(" .. OLD .. ")"
  elseif uses(shape.names, "arguments") or shape.signature:find("[^%w_$%s,]") then
    return "(" .. OLD .. ").apply(this, arguments)"
  end
  return ("(%s).call(%s)"):format(OLD, table.concat({ "this", table.unpack(shape.parameters) }, ", "))
end

---@param shape MemberShape
---@param statements string
---@return string form that runs them in the place of the old code
local function framed(shape, statements)
  if shape.kind == "body" then
    return indented(statements)
  elseif shape.kind == "arrow_body" then
    return "(() => {" .. indented(statements) .. "})()"
  elseif shape.kind == "callable" then
    return ("function(%s) {%s}"):format(shape.signature, indented(statements))
  end
  return "{" .. indented(statements) .. "}"
end

---@class HookCode
---@field names ScriptName[]
---@field hoists boolean it declares something that a block would not hold in
---@field declares boolean
---@field returns boolean

---@param code string well-formed statements
---@return HookCode
function surroundings.read(code)
  local hook = { names = assert(core.read_script(code)).names, hoists = false, declares = false, returns = false }
  for _, name in ipairs(hook.names) do
    hook.hoists = hook.hoists or name.role == "function" or name.role == "var" and name.scope_at == 1
    hook.declares = hook.declares or hook.hoists or name.scope_at == 1
  end
  for _, fault in ipairs(core.script_faults(code, "script") or {}) do
    hook.returns = hook.returns or fault.kind == "stray_return"
  end
  return hook
end

---Whether the old code can stay where it is, after the hook's.
---@param shape MemberShape
---@param hook HookCode
---@return boolean
local function can_follow(shape, hook)
  for _, name in ipairs(shape.names) do
    if name.scope_at and name.role ~= "parameter" and uses(hook.names, name.word) then
      return false
    end
  end
  -- "use strict" counts only at the start of a function.
  local starts_with_string = core.compact(shape.text:sub(shape.from + 1, shape.to)):find("^{?[\"']")
  return (shape.kind == "body" or shape.kind == "handler") and not starts_with_string
end

---@param shape MemberShape
---@param hook HookCode
---@return string form
function surroundings.before(shape, hook)
  local first = NEW
  if hook.hoists and hook.returns then
    local run = ("const qmldiffResult = (() => {%s})();"):format(indented(NEW .. "\nqmldiffGoesOn = true;"))
    first = "{"
      .. indented("let qmldiffGoesOn = false;\n" .. run .. "\nif (!qmldiffGoesOn) return qmldiffResult;")
      .. "}"
  elseif hook.hoists then
    first = "(() => {" .. indented(NEW) .. "})();"
  elseif hook.declares then
    first = "{" .. indented(NEW) .. "}"
  end
  return framed(shape, first .. "\n" .. (can_follow(shape, hook) and OLD or "return " .. call_of(shape) .. ";"))
end

---@param shape MemberShape
---@param hook HookCode
---@return string form
function surroundings.after(shape, hook)
  local last, uses_result = NEW, uses(hook.names, "result")
  if hook.declares or hook.returns then
    last = "(() => {" .. indented(NEW) .. "})();"
  end
  if shape.kind == "handler" and not uses_result then
    return framed(shape, call_of(shape) .. ";\n" .. last)
  end
  local value = uses_result and "result" or "qmldiffResult"
  if hook.returns then
    last = ("const qmldiffReturned = %s\nreturn qmldiffReturned === undefined ? %s : qmldiffReturned;"):format(
      last,
      value
    )
  else
    last = ("%s\nreturn %s;"):format(last, value)
  end
  if uses_result then
    -- In a block of its own, `result` hides nothing from the old code.
    last = "{" .. indented("let result = qmldiffResult;\n" .. last) .. "}"
  end
  return framed(shape, ("const qmldiffResult = %s;\n%s"):format(call_of(shape), last))
end

---@param shape MemberShape of a handler that has just been made for this hook
---@param hook HookCode
---@param is_after boolean
---@return string form
function surroundings.alone(shape, hook, is_after)
  return framed(shape, is_after and uses(hook.names, "result") and "let result;\n" .. NEW or NEW)
end

---Text that goes into the old code.
---@alias InnerEdit { offset: integer, text: string }

local COMMA_PRECEDENCE = 1

---An expression that gives the value of a block.
---@param shape MemberShape
---@return string
---@return InnerEdit[]
local function value_of_statements(shape)
  local found, edits = completions.of(shape.text, shape.extents), {}
  for _, expression in ipairs(found) do
    if found.are_last then
      table.insert(edits, { offset = expression.at - 1, text = "return " })
    elseif expression.precedence == COMMA_PRECEDENCE then
      table.insert(edits, { offset = expression.at - 1, text = "qmldiffValue = (" })
      table.insert(edits, { offset = expression.stop - 1, text = ")" })
    else
      table.insert(edits, { offset = expression.at - 1, text = "qmldiffValue = " })
    end
  end
  if not found.are_last then
    return "(() => {" .. indented("let qmldiffValue;\n" .. OLD .. "\nreturn qmldiffValue;") .. "})()", edits
  end
  return call_of(shape), edits
end

---@param shape MemberShape
---@param is_bracketed boolean an old expression gets brackets
---@param is_enclosed boolean so does the whole new one
---@return string form
---@return InnerEdit[]
function surroundings.wrap(shape, is_bracketed, is_enclosed)
  local function around(old)
    return (is_enclosed and "(%s)" or "%s"):format(NEW .. old .. REST)
  end
  if shape.kind == "expression" then
    return around(is_bracketed and "(" .. OLD .. ")" or OLD), {}
  elseif shape.kind ~= "statements" then
    return framed(shape, "return " .. around(call_of(shape)) .. ";"), {}
  end
  local old, edits = value_of_statements(shape)
  return framed(shape, "return " .. around(old) .. ";"), edits
end

---The form for two handlers of one signal, in which NEW stands for the second.
---@param first MemberShape
---@param second MemberShape
---@return string form
function surroundings.joined(first, second)
  local function call(shape, mark)
    return (shape.kind == "handler" and "(() => { %s })();" or "(%s).apply(this, arguments);"):format(mark)
  end
  if first.kind == "body" then
    local other = ("(function(%s) {%s}).apply(this, arguments);"):format(second.signature, indented(NEW))
    return framed(first, call_of(first) .. ";\n" .. other)
  end
  -- A handler that is no function has its parameters from the signal, and only a block passes those on.
  return framed(second.kind == "handler" and second or first, call(first, OLD) .. "\n" .. call(second, NEW))
end

---A stretch of a form's text.
---@class FormPart
---@field text string
---@field mark? string the byte that it stands for; nil for words of the form itself

---@param form string
---@param texts table<string, string> for each mark, at the left margin
---@param margin string the indentation of the member
---@param line_ending string
---@return FormPart[]
function surroundings.lay_out(form, texts, margin, line_ending)
  local parts, indentation = {}, margin
  for words, mark in form:gmatch("([^\1-\3]*)([\1-\3]?)") do
    local inner = words:match("\n( *)[^\n]*$")
    indentation = inner and margin .. inner or indentation
    table.insert(parts, { text = (words:gsub("\n", line_ending .. margin)) })
    if mark ~= "" then
      local before, code, after = texts[mark]:match("^(%s*)(.-)(%s*)$")
      local function space(layout)
        return layout:find("[\r\n]") and line_ending .. indentation or layout
      end
      local text = space(before) .. core.reindent("\n" .. code, indentation, line_ending) .. space(after)
      table.insert(parts, { text = text, mark = mark })
    end
  end
  return parts
end

return surroundings
