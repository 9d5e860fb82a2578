-- Replaces parts of one member's code for a script. New code gets brackets where its place needs them.
local brackets = require("qmldiff.engine.expanding.brackets")
local core = require("qmldiff.core")

local code_edits = {}

---@param text string some code
---@param replacements Replacement[] in order
---@return string
local function spliced(text, replacements)
  local parts, copied = {}, 1
  for _, each in ipairs(replacements) do
    local before, code = text:sub(copied, each.at - 1), each.is_bracketed and "(" .. each.code .. ")" or each.code
    if each.is_guarded and code:find("^[-+([`/]") then
      code = ";" .. code
    elseif
      code:find("^[+-]") and before:sub(-1) == code:sub(1, 1) or code:find("^[%w_$]") and before:find("[%w_$]$")
    then
      -- Two signs would fuse into another operator, and two words into one.
      code = " " .. code
    end
    each.code = code
    table.insert(parts, before .. code)
    copied = each.stop
  end
  return table.concat(parts) .. text:sub(copied)
end

---@param text string
---@param replacements Replacement[] in order; each gets its final code
---@param read fun(text: string): CodeExtent[]?
---@return string
function code_edits.fit(text, replacements, read)
  local needs_reading = false
  for _, each in ipairs(replacements) do
    needs_reading = needs_reading or not each.code:find("^[%a_$][%w_$.]*$")
  end
  if not needs_reading then
    return spliced(text, replacements)
  end
  local starts_statement, open_ends, separated = {}, {}, text
  for _, extent in ipairs(read(text) or {}) do
    if extent.kind == "statement" then
      starts_statement[extent.at] = true
      open_ends[#open_ends + 1] = text:sub(extent.stop - 1, extent.stop - 1) ~= ";" and extent.stop or nil
    end
  end
  -- A statement that comes to start with a bracket would go on from the one before, if that has no `;`.
  for _, each in ipairs(replacements) do
    for _, stop in ipairs(open_ends) do
      if starts_statement[each.at] and stop < each.at and core.compact(text:sub(stop, each.at - 1)) == "" then
        each.is_guarded = true
      end
    end
    if each.is_guarded and text:find("^[ \t]", each.at - 1) then
      separated = separated:sub(1, each.at - 2) .. ";" .. separated:sub(each.at)
    end
  end
  brackets.fit(separated, replacements, read)
  for _, each in ipairs(replacements) do
    each.is_bracketed = each.is_bracketed and not each.is_list
  end
  return spliced(text, replacements)
end

---@param node CoreNode
---@return fun(text: string): CodeExtent[]? read gives the extents of any text of that member
local function reader_for(node)
  local offset = node:value_offset()
  return function(text)
    -- Blanks keep the positions.
    return (core.extents((" "):rep(offset) .. text:sub(offset + 1), "value"))
  end
end

---@param target Target
---@param node CoreNode
---@param replacements Replacement[] in order, by positions in its text; each gets its final code
---@return string text that the member should now have
function code_edits.apply(target, node, replacements)
  local old, mark = node:text(), target.document:mark()
  local new = code_edits.fit(old, replacements, reader_for(node))
  if new ~= old then
    local from, kept_at_end = replacements[1].at - 1, #old - replacements[#replacements].stop + 1
    target:splice(node, from, #old - kept_at_end, new:sub(from + 1, #new - kept_at_end))
    -- After an edit of code, all that is known of the file's declarations still holds.
    if node:is_attached() and not node:holds() and not node:head().is_alias then
      local known, now = target.known_meanings, target.document:mark()
      target.code_only_mark = target.code_only_mark == mark and now or nil
      if known and known.mark == mark then
        known.mark, known.texts[node] = now, nil
      end
    end
  end
  return new
end

---@param node CoreNode
---@param text string its own
---@param at integer in that
---@return integer line
---@return integer column
function code_edits.position(node, text, at)
  local line, start = core.line_at(text, at - 1)
  local column = core.characters(text:sub(start, at - 1))
  return node:line() + line - 1, column + (line == 1 and node:column() or 1)
end

---The members that have code, at and below a node, in the order of the text.
---@param node CoreNode
---@return CoreNode[]
function code_edits.members_with_code(node)
  local all, found = node:descendants(), {}
  table.insert(all, 1, node)
  for _, each in ipairs(all) do
    if each:has_value() and not each:holds() and each:name() ~= "id" and each:kind() ~= "value" then
      table.insert(found, each)
    end
  end
  core.spend(#all * 10)
  return found
end

return code_edits
