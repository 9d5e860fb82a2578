-- Code that is put together from blocks, slots and templates, and can still tell where each byte of
-- it came from.
--
-- "Ink" is our word for every byte of code but spaces, line breaks, `;` and `,`. Indenting and repairs
-- change only those others, so "after 12 bytes of ink" names the same place in a diff and in the result.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")

local seams = lazy("qmldiff.engine.expanding.seams") ---@module "qmldiff.engine.expanding.seams"

---A Block without markers is a Code too.
---@class Code
---@field text string
---@field parts? Part[]
---@field statement? Statement the INSERT in a slot that made it
---@field templates? table<string, boolean> the template that it is an instance of, and its ancestors
---@field runs? Runs for code from another document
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

---@param inner Code
---@param place? Place
---@param label? string
---@return Part
function code.part(inner, place, label)
  return { ink = core.ink(inner.text), code = inner, place = place, label = label }
end

---@param head string words of ours
---@param inner Code
---@param place? Place of the statement that they stand for
---@return Code
function code.after(head, inner, place)
  return { text = head .. inner.text, parts = { code.part({ text = head }, place), code.part(inner, place) } }
end

---Puts each part on lines of its own, at one margin, unless that would change what they mean.
---@param parts Part[]
---@return Code
function code.join(parts)
  local texts, kept, previous = {}, {}, nil
  for _, part in ipairs(parts) do
    local text = part.code.text
    if text:find("%S") then
      table.insert(kept, part)
      if previous then
        table.insert(texts, seams.next_part(previous, text))
      else
        table.insert(texts, (seams.starts_with_break(text) and "\n" or "") .. core.reindent(text, ""))
      end
      previous = text
    end
  end
  if previous and seams.ends_with_break(previous) then
    table.insert(texts, "\n")
  end
  return { text = table.concat(texts), parts = kept }
end

---Replaces the block's slot markers.
---@param block Block
---@param value_of fun(name: string, place: Place): Code, string? gives the code and a label for it
---@param expansion Expansion hears of an empty value that changes the code around it
---@return Code
function code.fill(block, value_of, expansion)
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
      local after = block.text:sub(marker.to + 1, marker.to + seams.NEARBY)
      if value.text:find("%S") then
        table.insert(texts, seams.fit(value.text, before, after, indentation))
      elseif seams.swallows_next_line(before, after) then
        expansion:warn(place, ("`%s` is empty, so the next line takes its place"):format(marker.slot))
      end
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
  local parts = self.parts
  while parts and parts[1] do
    local index = 1
    while ink >= parts[index].ink and parts[index + 1] do
      ink, index = ink - parts[index].ink, index + 1
    end
    local part = parts[index]
    if part.block then
      return place_in_block(part.block, part.from, ink), notes
    elseif part.label then
      table.insert(notes, 1, diagnostic.note(part.place, part.label))
    end
    self, place = assert(part.code), part.place
    parts = self.parts
  end
  local block = self --[[@as Block]]
  if block.source then
    place = place_in_block(block, 0, ink)
  end
  return place, notes
end

---Who made each stretch of the code.
---@param self Code
---@param statement? Statement
---@param new_origin fun(statement: Statement?, templates: table<string, boolean>?): integer
---@return Runs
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
        if runs[#runs - 1] ~= origin then
          table.move({ ink, origin, ink }, 1, 3, #runs + 1, runs)
        end
        ink = ink + part.ink
      end
    end
  end
  visit(self, statement)
  return runs
end

return code
