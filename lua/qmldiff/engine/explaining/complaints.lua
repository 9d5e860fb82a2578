-- Words what is wrong with new code, at the place in the diff where that code was written.
local Source = require("qmldiff.base.source")
local causes = require("qmldiff.base.causes")
local code = require("qmldiff.engine.expanding.code")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local complaints = {}

-- Of the code after a remark, so many bytes tell it from another of its kind.
local TELLING_BYTES = 12

---@param target Target
---@param made Code|Rewritten
---@param ink integer
---@return Place place for the message
---@return Note[] notes
---@return Place exact where the text itself can be read
local function locate(target, made, ink)
  local place, notes = code.locate(made, ink)
  if place then
    return place, notes, place
  end
  local in_result = { source = Source.new("(new code)", made.text), at = core.after_ink(made.text, ink) }
  if not target.statement then
    return in_result, {}, in_result
  end
  notes = { diagnostic.note(in_result, "the result reads") }
  local written, origin = target:written_at(made.own_runs or {}, ink)
  if written and origin and origin.code then
    table.insert(notes, diagnostic.note(written, "this is where it was written"))
  end
  return target.statement, notes, in_result
end

---@param target Target
---@param made Code|Rewritten
---@param failure Failure
---@return Diagnostic
function complaints.refusal(target, made, failure)
  if not failure.ink then
    return diagnostic.new("error", target.statement, failure.message)
  end
  local place, notes, exact = locate(target, made, failure.ink)
  local cause = causes.character_in(made.text) or causes.in_block(exact)
  local message = causes.explained("the result is not well-formed QML: " .. failure.message, cause)
  return diagnostic.new("error", place, message, notes)
end

---@param text string
---@param remark Failure
---@return string
local function key_of(text, remark)
  local at = core.after_ink(text, remark.ink)
  return remark.message .. text:sub(at, at + TELLING_BYTES):match("^%S*")
end

---What Qt lacks in a member, or in a file, as it was before an edit.
---@param text string
---@param is_file boolean
---@return table<string, integer> counts by key
local function remarks_in(text, is_file)
  local scratch <close>, counts = assert(core.parse("Item { }")), {}
  local range
  if is_file then
    range = scratch:rewrite(scratch:root(), (text:gsub("^\u{FEFF}", "///\n"):gsub("^#!", "//")))
  else
    range = scratch:insert({ parent = assert(scratch:root():first()) }, text)
  end
  if not range then
    return counts
  end
  for _, remark in ipairs(range.remarks or {}) do
    counts[key_of(text, remark)] = (counts[key_of(text, remark)] or 0) + 1
  end
  return counts
end

---Warns of the JavaScript that Qt lacks, unless the code had it before.
---@param target Target
---@param made Code
---@param remarks Failure[]
---@param before? { text: string, is_file: boolean }
function complaints.warn_of_dialect(target, made, remarks, before)
  local known = before and remarks_in(before.text, before.is_file) or {}
  for _, remark in ipairs(remarks) do
    local key = key_of(made.text, remark)
    known[key] = (known[key] or 0) - 1
    if known[key] < 0 then
      local place, notes = locate(target, made, remark.ink)
      target:warn(place, "Qt's JavaScript lacks " .. remark.message, notes).kind = "dialect"
    end
  end
end

return complaints
