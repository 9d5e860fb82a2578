-- Puts a form of engine/expanding/surroundings.lua round a member's code. Every part keeps its origin.
local core = require("qmldiff.core")
local runs = require("qmldiff.engine.expanding.runs")
local surroundings = require("qmldiff.engine.expanding.surroundings")

local surrounded = {}

---Where a piece of text comes from: some runs, and the ink before the piece in their text.
---@alias Provenance { runs: Runs, from: integer }

---@param node CoreNode
---@param code string a part of its text
---@return string code at the left margin
function surrounded.unindented(node, code)
  local first_line = code:find("^[ \t]*[\r\n]") and "" or "\n" .. node:indentation()
  return (core.reindent(first_line .. code, ""))
end

---@param member CoreNode
---@param surrounding Surrounding
---@param own Runs for the words that we add
---@return string code the old code with the form's edits
---@return Runs
local function edited_old_code(member, surrounding, own)
  local shape, old = surrounding.shape, member:origins()
  local texts, list, ink, copied = {}, {}, 0, shape.from
  local function add(text, source, from)
    table.insert(texts, text)
    runs.append(list, ink, source, from, from + core.ink(text))
    ink = ink + core.ink(text)
  end
  local function copy_to(offset)
    add(shape.text:sub(copied + 1, offset), old, core.ink(shape.text:sub(1, copied)))
    copied = offset
  end
  for _, edit in ipairs(surrounding.edits) do
    copy_to(edit.offset)
    add(edit.text, own, 0)
  end
  copy_to(shape.to)
  return surrounded.unindented(member, table.concat(texts)), list
end

---@param target Target
---@param member CoreNode
---@param surrounding Surrounding
---@param sources table<string, Provenance> of the surrounding's texts
---@return CoreNode member the new one
function surrounded.put(target, member, surrounding, sources)
  local shape, own = surrounding.shape, { 0, target:new_origin(), 0 }
  local old_code, old_runs = edited_old_code(member, surrounding, own)
  local texts = setmetatable({ [surroundings.OLD] = old_code }, { __index = surrounding.texts })
  sources[surroundings.OLD] = { runs = old_runs, from = 0 }

  local parts, list, ink = {}, {}, 0
  local function add(text, source)
    table.insert(parts, text)
    runs.append(list, ink, source.runs, source.from, source.from + core.ink(text))
    ink = ink + core.ink(text)
  end
  add(shape.text:sub(1, shape.from), { runs = member:origins(), from = 0 })
  for _, part in ipairs(surroundings.lay_out(surrounding.form, texts, member:indentation(), target:line_ending())) do
    add(part.text, sources[part.mark] or { runs = own, from = 0 })
  end
  add(shape.text:sub(shape.to + 1), { runs = member:origins(), from = core.ink(shape.text:sub(1, shape.to)) })
  return assert(target:rewrite(member, { text = table.concat(parts), own_runs = list }).first)
end

return surrounded
