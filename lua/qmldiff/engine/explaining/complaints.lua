-- Words what is wrong with new code, at the place in the diff where that code was written.
local Source = require("qmldiff.base.source")
local causes = require("qmldiff.base.causes")
local code = require("qmldiff.engine.expanding.code")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

local complaints = {}

-- Of the code after a remark, so many bytes tell it from another of its kind.
local TELLING_BYTES = 12

---@param statement? Statement
---@param made Code
---@param ink integer
---@return Place place for the message
---@return Note[] notes
---@return Place exact where the text itself can be read
local function locate(statement, made, ink)
  local place, notes = code.locate(made, ink)
  if place then
    return place, notes, place
  end
  local in_result = { source = Source.new("(new code)", made.text), at = core.after_ink(made.text, ink) }
  if not statement then
    return in_result, {}, in_result
  end
  -- A stream's result has no parts, but the same text may be in one of the blocks that went into it.
  local wanted = made.text:sub(in_result.at, in_result.at + TELLING_BYTES):match("^%S*")
  local notes_on_result = { diagnostic.note(in_result, "the result reads") }
  for _, inner in ipairs(statement.body or {}) do
    local at = inner.block and #wanted > 1 and inner.block.text:find(wanted, 1, true)
    if at then
      local written = { source = inner.source, at = core.block_position(inner.block, at - 1) }
      table.insert(notes_on_result, diagnostic.note(written, "this may be where it was written"))
      break
    end
  end
  return statement, notes_on_result, in_result
end

---@param statement? Statement
---@param made Code
---@param failure Failure
---@return Diagnostic
function complaints.refusal(statement, made, failure)
  if not failure.ink then
    return diagnostic.new("error", statement, failure.message)
  end
  local place, notes, exact = locate(statement, made, failure.ink)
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
      local place, notes = locate(target.statement, made, remark.ink)
      target:warn(place, "Qt's JavaScript lacks " .. remark.message, notes).kind = "dialect"
    end
  end
end

return complaints
