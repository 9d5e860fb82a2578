-- The words behind a diff's hashes.
local lexer = require("qmldiff.syntax.lexer")
local positions = require("qmldiff.lsp.positions")
local tokens = require("qmldiff.syntax.tokens")

local hashes = {}

-- In bytes. Only a dotted name of dozens of parts has a longer hash.
local LONGEST_HASH = 500

---@param hash WrittenHash
---@param source Source
---@param hashtab? Hashtab
---@return string? text nil if the table lacks any part of it
function hashes.text_of(hash, source, hashtab)
  local reading = { source = source, hashtab = hashtab, missing = {} }
  local text = tokens.resolve(reading, hash.at, hash.digits)
  if reading.missing[1] then
    return nil
  end
  return hash.quote .. text .. hash.quote
end

---@param source Source
---@param at integer
---@return WrittenHash? hash the one that holds the position
function hashes.around(source, at)
  local found = lexer.hashes(source.text, math.max(at - LONGEST_HASH, 1), at)
  local last = found[#found]
  if last and at < last.stop then
    return last
  end
  return nil
end

---@param workspace LspWorkspace
---@param document OpenDocument
---@param params { range: LspRange }
---@return table[]
function hashes.hints(workspace, document, params)
  local source, hints = document.source, {}
  local from, last = positions.in_text(source, params.range.start), positions.in_text(source, params.range["end"])
  for _, hash in ipairs(lexer.hashes(source.text, from, last)) do
    local text = hashes.text_of(hash, source, workspace.hashtab)
    if text then
      table.insert(hints, { position = positions.of(source, hash.stop), label = text, paddingLeft = true })
    end
  end
  return hints
end

return hashes
