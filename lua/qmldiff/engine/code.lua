-- Code that is put together from blocks, slots and templates, and can still tell where each byte of
-- it came from.
--
-- "Ink" is our word for every byte of code but spaces, line breaks, `;` and `,`. Indenting and repairs
-- change only those others, so "after 12 bytes of ink" names the same place in a diff and in the result.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")

---A Block without markers is a Code too.
---@class Code
---@field text string
---@field parts? Part[]
---@field statement? Statement the INSERT in a slot that made it
---@field templates? table<string, boolean> the template that it is an instance of, and its ancestors
---@field runs? integer[] for code from another document: ink and origin, in turn
---@field origins? Origin[] that document's

---Either a stretch of a block, or other code that stands at `place`.
---@class Part
---@field ink integer
---@field block? Block
---@field from? integer an offset in the block's text
---@field code? Code
---@field place? Place
---@field label? string

local code = {}

-- How much of the text beside a marker is looked at, in bytes.
local NEARBY = 200

---@param text string
---@return boolean
local function starts_with_break(text)
  return text:find("^[ \t]*[\r\n]") ~= nil
end

---@param text string
---@return boolean
local function ends_with_break(text)
  return text:sub(-NEARBY):find("[\r\n][ \t]*$") ~= nil
end

---@param inner Code
---@param place Place
---@param label? string
---@return Part
function code.part(inner, place, label)
  return { ink = core.ink(inner.text), code = inner, place = place, label = label }
end

---Puts each part on lines of its own, at one margin.
---@param parts Part[]
---@return Code
function code.join(parts)
  local texts, kept = {}, {}
  for _, part in ipairs(parts) do
    if part.code.text:find("%S") then
      kept[#kept + 1] = part
      texts[#kept] = core.reindent(part.code.text, "")
    end
  end
  local text = table.concat(texts, "\n")
  if kept[1] and starts_with_break(kept[1].code.text) then
    text = "\n" .. text
  end
  if kept[1] and ends_with_break(kept[#kept].code.text) then
    text = text .. "\n"
  end
  return { text = text, parts = kept }
end

---A value as it goes between two texts. Its line breaks survive where they could part statements.
---@param value string
---@param before string
---@param after string
---@param indentation string
---@return string
local function fit(value, before, after, indentation)
  if not value:find("%S") then
    return ""
  end
  local text, ends_in_comment = core.reindent(value, indentation)
  local line = "\n" .. indentation
  local follows_on_line = before:sub(-NEARBY):find("%S[ \t]+$")
  if starts_with_break(value) and follows_on_line and not core.ends_in_restricted_word(before) then
    text = line .. text
  end
  local line_goes_on = after:find("^[ \t]+%S")
  if ends_with_break(value) and line_goes_on or ends_in_comment and not starts_with_break(after) then
    text = text .. line
  end
  return text
end

---Replaces the block's slot markers.
---@param block Block
---@param value_of fun(name: string, place: Place): Code, string? gives the code and a label for it
---@return Code
function code.fill(block, value_of)
  local texts, parts, copied, indentation = {}, {}, 0, ""
  local function copy_to(offset)
    local text = block.text:sub(copied + 1, offset)
    texts[#texts + 1] = text
    parts[#parts + 1] = { ink = core.ink(text), block = block, from = copied }
    return text
  end
  for _, marker in ipairs(block.markers or {}) do
    if marker.slot then
      local before, place = copy_to(marker.from), { source = block.source, at = marker.at }
      indentation = before:match("^.*[\r\n]([ \t]*)") or indentation
      local value, label = value_of(marker.slot, place)
      parts[#parts + 1] = code.part(value, place, label)
      texts[#texts + 1] = fit(value.text, before, block.text:sub(marker.to + 1, marker.to + NEARBY), indentation)
      copied = marker.to
    end
  end
  copy_to(#block.text)
  return { text = table.concat(texts), parts = parts }
end

---@param block Block
---@param from integer
---@param ink integer
---@return Place
local function place_in_block(block, from, ink)
  local offset = from + core.after_ink(block.text:sub(from + 1), ink) - 1
  return { source = block.source, at = core.block_position(block, offset) }
end

---Where a count of ink was written, and the chain of slots and templates that led there.
---@param self Code
---@param ink integer
---@return Place? place nil for code that no diff holds
---@return Note[]
function code.locate(self, ink)
  local place, notes = nil, {}
  while self.parts and self.parts[1] do
    local index = 1
    while ink >= self.parts[index].ink and self.parts[index + 1] do
      ink, index = ink - self.parts[index].ink, index + 1
    end
    local part = self.parts[index]
    if part.block then
      return place_in_block(part.block, part.from, ink), notes
    elseif part.label then
      table.insert(notes, 1, diagnostic.note(part.place, part.label))
    end
    self, place = part.code, part.place
  end
  local block = self --[[@as Block]]
  if block.source then
    place = place_in_block(block, 0, ink)
  end
  return place, notes
end

---Who made each stretch of the code.
---@param self Code
---@param statement Place
---@param new_origin fun(statement: Place, templates: table<string, boolean>?): integer
---@return integer[] runs ink and origin, in turn
function code.origins(self, statement, new_origin)
  local runs, ink = {}, 0
  local function visit(inner, maker, origin)
    maker = inner.statement or maker
    if inner.statement or inner.templates or not origin then
      origin = new_origin(maker, inner.templates)
    end
    for _, part in ipairs(inner.parts or { { ink = core.ink(inner.text) } }) do
      if part.code and part.ink > 0 then
        visit(part.code, maker, origin)
      else
        if runs[#runs] ~= origin then
          runs[#runs + 1], runs[#runs + 2] = ink, origin
        end
        ink = ink + part.ink
      end
    end
  end
  visit(self, statement)
  return runs
end

return code
