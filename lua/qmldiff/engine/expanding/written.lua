-- Finds where in the diffs a statement's code is written: in its own blocks, and in its slots and templates.
local walk = require("qmldiff.syntax.walk")

local written = {}

---@param catalog Catalog
---@param statement Statement
---@return Block[] blocks of new code, the statement's own first
function written.blocks(catalog, statement)
  local blocks, queue, is_queued = {}, { statement }, {}
  local function reach(item)
    if item and not is_queued[item] then
      is_queued[item] = true
      table.insert(queue, item)
    end
  end
  for _, item in ipairs(queue) do
    walk.statements({ item }, function(inner)
      table.insert(blocks, inner.block)
      table.insert(blocks, inner.defaults)
      reach(catalog.templates[inner.template or inner.parent])
    end)
    walk.slot_reads({ item }, function(name)
      for _, slot in ipairs(catalog.slots[name] or {}) do
        reach(slot)
      end
    end)
  end
  return blocks
end

---@param block Block
---@return string code with a blank or a word of the same length for each slot, so that a parser may take it
function written.without_slots(block)
  local code = block.text
  for _, marker in ipairs(block.markers or {}) do
    local before = code:sub(1, marker.from)
    local stands_alone = marker.slot ~= "old" and ("\n" .. before:sub(-200)):find("[\n{;][ \t]*$")
    code = before .. (stands_alone and " " or "_"):rep(marker.to - marker.from) .. code:sub(marker.to + 1)
  end
  return code
end

return written
