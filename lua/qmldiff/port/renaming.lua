-- Follows renamed ids into a mod's code: its blocks, and the slots and templates that they use.
local Source = require("qmldiff.base.source")
local Splices = require("qmldiff.port.splices")
local TokenList = require("qmldiff.compare.token_list")
local diagnostic = require("qmldiff.base.diagnostic")
local tokens = require("qmldiff.syntax.tokens")

local renaming = {}

local DECLARERS = { var = true, let = true, const = true, ["function"] = true }

local read_block = tokens.grammar(tokens.block)

---@param text string a block with what encloses it
---@param beside Place a statement of the mod that it is for
---@return Block
function renaming.block_of(text, beside)
  local source = Source.new(beside.source.name, text)
  source.mod = beside.source.mod
  return read_block(text, 1, { source = source, missing = {} })
end

---Whether the word is read as an object's id there, and not as a member's or a slot's name.
---@param units TokenList
---@param index integer
---@return boolean
local function is_reference(units, index)
  local before = units[index - 1]
  local is_member = before == "." and units[index - 2] ~= "."
  local is_label = units[index + 1] == ":" and before ~= "?"
  return not (is_member or is_label or before == "{" and units[index - 2] == "~")
end

---@param code string
---@param ids table<string, string>
---@return string
function renaming.code(code, ids)
  if not next(ids) then
    return code
  end
  local units, own, parts, copied = TokenList.of_text(code), {}, {}, 1
  for index, word in ipairs(units) do
    own[word] = own[word] or DECLARERS[units[index - 1]] or units[index - 1] == ":" and units[index - 2] == "id"
  end
  for index, word in ipairs(units) do
    local new = not own[word] and is_reference(units, index) and ids[word]
    if word:find("^`.*%${") then
      new = word:gsub("%$(%b{})", function(expression)
        return "$" .. renaming.code(expression, ids)
      end)
    end
    if new then
      table.insert(parts, code:sub(copied, units.from[index] - 1) .. new)
      copied = units:stop(index)
    end
  end
  return table.concat(parts) .. code:sub(copied)
end

local follow

---@param file FilePort
---@param name? string
local function follow_slot(file, name)
  for _, mod in ipairs(name and file.port.engine.mods or {}) do
    for _, item in ipairs(mod.items) do
      if item.op == "slot" and item.name == name and not file.followed[item] then
        file.followed[item] = true
        for _, statement in ipairs(item.body) do
          follow(file, statement)
        end
      end
    end
  end
end

---@param file FilePort
---@param block Block
---@return Block renamed
function renaming.block(file, block)
  local written = Splices.text_of_block(block)
  if block.file and renaming.code(written, file.ids) ~= written then
    diagnostic.raise(block.named_at, ("%s uses an id that the update has renamed; change it there"):format(block.file))
  end
  local text, earlier = renaming.code(written, file.ids), file.port.renamed[block]
  if earlier and earlier ~= text then
    diagnostic.raise(block, "this code goes into several files, and the update has renamed its ids differently in them")
  end
  file.port.renamed[block] = text
  for _, marker in ipairs(block.markers or {}) do
    follow_slot(file, marker.slot)
  end
  if text == written then
    return block
  end
  file.port.splices:replace_block(block, text)
  return renaming.block_of(text, block)
end

---@param file FilePort
---@param statement Statement
---@return Block? block its own, renamed
function follow(file, statement)
  local template = file.port.engine:catalog().templates[statement.template or statement.parent]
  if template and not file.followed[template] then
    file.followed[template] = true
    follow(file, template)
  end
  follow_slot(file, statement.slot)
  if statement.defaults then
    renaming.block(file, statement.defaults)
  end
  return statement.block and renaming.block(file, statement.block)
end

---@param file FilePort
---@param statement Statement
---@return Statement copy for the new file, which may be changed further
function renaming.statement(file, statement)
  return setmetatable({ block = follow(file, statement) }, { __index = statement })
end

---For a file that has not changed: notes that the code which goes into it must stay as it is.
---@param file FilePort
---@param statements Statement[]
function renaming.keep(file, statements)
  for _, statement in ipairs(statements) do
    follow(file, statement)
    renaming.keep(file, statement.body or {})
  end
end

return renaming
