-- Writes the statements that change or remove one member, and check for whatever they destroy.
local Draft = require("qmldiff.diff.draft")
local TokenList = require("qmldiff.compare.token_list")
local core = require("qmldiff.core")
local lcs = require("qmldiff.compare.lcs")
local likeness = require("qmldiff.compare.likeness")
local notation = require("qmldiff.syntax.printer")
local portability = require("qmldiff.check.portability")
local rebuild = require("qmldiff.engine.running.rebuild")
local stream_edits = require("qmldiff.diff.stream_edits")

local written = Draft.written

local member_edits = {}

local MOST_LAYOUT_STATEMENTS = 8

---@param node CoreNode
---@param extent? Extent the default is all of it
---@return TokenList
local function units_of(node, extent)
  local stream <close> = assert(core.node_stream(node, extent or { from = 0, to = #node:text() }))
  local units = TokenList.of(stream)
  units.margin = node:indentation()
  return units
end

---@param text string
---@return string[]
local function parameter_names(text)
  local names = {}
  for index, parameter in ipairs(core.member_callable(text) or {}) do
    names[index] = text:sub(parameter.name_from + 1, parameter.name_to)
  end
  return names
end

---@param old_text string
---@param new_text string
---@return string[] statements that turn one list of parameters into the other
local function argument_statements(old_text, new_text)
  local old, new, statements = parameter_names(old_text), parameter_names(new_text), {}
  for _, hunk in ipairs(lcs.hunks(old, new)) do
    for offset = 0, math.max(hunk.old_to - hunk.old_from, hunk.new_to - hunk.new_from) do
      local gone = hunk.old_from + offset <= hunk.old_to and old[hunk.old_from + offset]
      local come = hunk.new_from + offset <= hunk.new_to and new[hunk.new_from + offset]
      local at = math.min(hunk.new_from + offset, hunk.new_to + 1) - 1
      local statement = written("RENAME ARGUMENT %s AT %d TO %s", gone, at, come)
        or written("REMOVE ARGUMENT %s AT %d", gone, at)
        or written("INSERT ARGUMENT %s AT %d", come, at)
      table.insert(statements, statement)
    end
  end
  return statements
end

---One way to change a member. It has no text if it cannot be written.
---@alias Option { text: string?, unseen: string[]? }

---@param keyword string
---@param selector string
---@param statements? Writing
---@return Option
local function stream_option(keyword, selector, statements)
  if not (statements and statements[1]) then
    return {}
  end
  local text = notation.section(keyword .. " " .. selector, statements, "END " .. keyword)
  if #statements <= 2 and #text < 110 and not table.concat(statements):find("\n") then
    text = ("%s %s %s END %s"):format(keyword, selector, table.concat(statements, " "), keyword)
  end
  return { text = text, unseen = statements.unseen }
end

---@param node CoreNode
---@param new CoreNode
---@param selector string
---@param exact boolean
---@return Option
local function by_rebuilding(node, new, selector, exact)
  local old_text, new_text = node:text(), new:text()
  if not (node:has_value() and new:has_value() and portability.can_rebuild(node)) then
    return {}
  end
  local before = rebuild.extent(node, old_text)
  local statements = stream_edits.write(units_of(node, before), units_of(new, rebuild.extent(new, new_text)), exact)
  if statements and before.parameters_outside then
    for index, statement in ipairs(argument_statements(old_text, new_text)) do
      table.insert(statements, index, statement)
    end
  end
  return stream_option("REBUILD", selector, statements)
end

---The comment lines above a member, and the comment after it, that the old file lacks.
---@param target Target
---@param node CoreNode
---@return string above each line with its line break
---@return string beside
function member_edits.new_comments(target, node)
  local function if_new(comments)
    local text = core.reindent(comments, "")
    for line in text:gmatch("%S[^\n]*") do
      if not target.source.text:find(line, 1, true) then
        return text
      end
    end
    return nil
  end
  local above, beside = if_new(node:lead()), if_new(node:trail())
  return above and above .. (node:lead():find("\n\r?\n[ \t]*$") and "\n\n" or "\n") or "",
    beside and " " .. beside or ""
end

---A member's text at the left margin.
---@param node CoreNode
---@return string
function member_edits.text_of(node)
  return (core.reindent("\n" .. node:indentation() .. node:text(), ""))
end

---@param code string
---@return string? block
function member_edits.block_of(code)
  local is_long = code:find("\n") or code:find("//") or #code > 70
  return notation.block(is_long and code:gsub("^\n*", "%0\n"):gsub("\n*$", "%0\n", 1):gsub("^\n\n+", "\n\n") or code)
end

---@param node CoreNode
---@return string? value if it is one word, name, number or string
local function plain_value(node)
  local value = not node:holds() and node:kind() ~= "function" and node:kind() ~= "value" and node:value()
  return value and notation.is_plain_value(value) and value or nil
end

---Adds the guards that a change of the member needs, for what no pattern can quote.
---@param draft Draft
---@param name? string
---@param value? string its old value, unless it is an object or a function
---@param overwrites boolean
local function guard(draft, name, value, overwrites)
  if not (name and value) then
    return
  elseif overwrites and notation.is_plain_value(value) then
    draft:guard(name, "=", value)
  else
    local hidden = value:match("^[%a_][%w_]*%.[%w_.]*[%w_]") or value:match("^%b()%s*=>%s*([%a_][%w_]*%.[%w_.]*[%w_])")
    if hidden then
      draft:guard(name, "~", hidden)
    end
  end
end

---Notes the hidden names that an option removes, and that neither its selector nor a guard has checked.
---@param draft Draft
---@param option Option
---@param checked string[] the member's own name and type
local function note_unchecked(draft, option, checked)
  for _, guarded in ipairs(draft.guards) do
    table.insert(checked, guarded.test)
  end
  for _, name in ipairs(option.unseen or {}) do
    if name:find("[%w_]") and not table.concat(checked, " "):find(name:match("[%w_.]+"), 1, true) then
      draft.target.unchecked = draft.target.unchecked or {}
      table.insert(draft.target.unchecked, name)
    end
  end
end

---@param node CoreNode
---@return string?
local function guardable_value(node)
  local kind = node:kind()
  return (kind == "binding" or kind == "property") and not node:holds() and node:value() or nil
end

---The ways to change a member, the best first. Each is worked out only when it is wanted.
---@param node CoreNode
---@param new CoreNode
---@param selector string
---@return (fun(): Option)[]
local function options_for(node, new, selector)
  local options = {}
  local function offer(make, ...)
    local arguments = table.pack(...)
    table.insert(options, function()
      return make(table.unpack(arguments, 1, arguments.n))
    end)
  end
  local function statement(text)
    return { text = text }
  end
  local function by_redefining(exact)
    return stream_option("REDEFINE", selector, stream_edits.write(units_of(node), units_of(new), exact))
  end
  if node:name() and new:name() and node:name() ~= new:name() then
    offer(statement, ("RENAME %s TO %s"):format(selector, new:name()))
  end
  local old_value = plain_value(node)
  if old_value and not (new:value() or ""):find(old_value, 1, true) then
    local beside = new:trail():gsub("%s+$", "")
    offer(
      statement,
      written("REPLACE %s WITH %s", selector, member_edits.block_of(member_edits.text_of(new) .. beside))
    )
  end
  offer(by_rebuilding, node, new, selector, false)
  offer(by_rebuilding, node, new, selector, true)
  offer(by_redefining, false)
  offer(by_redefining, true)
  return options
end

---A member with what ends its line, and whether it starts one.
---@param node CoreNode
---@return string
local function appearance(node)
  return (node:lead():find("\n") and "\n" or "") .. node:text() .. node:trail()
end

---Changes a member, by the first way that gives the new text, or else the new tokens.
---@param draft Draft
---@param node CoreNode
---@param new Summary
---@return boolean
function member_edits.change(draft, node, new)
  local selector = draft.naming:step(node, "member", true)
  if not selector then
    return false
  end
  local name, value, parent, previous = node:name(), guardable_value(node), assert(node:parent()), node:previous()
  local overwrites = value ~= nil and not (new.node:value() or ""):find(value, 1, true)
  local checked = { selector, name or "" }
  local exact_text, fallback, tried = appearance(new.node), nil, {}
  local parent_size = #parent:text() - #node:text() - #node:trail() + #new.node:text() + #new.node:trail()
  for _, make in ipairs(options_for(node, new.node, selector)) do
    local option = make()
    local text = option.text
    local is_exact = text
      and not tried[text]
      and draft:try(text, function()
        local result = previous and previous:next() or not previous and parent:first()
        if not result or result:tokens() ~= new.whole then
          return false
        end
        fallback = fallback or option
        return appearance(result) == exact_text and #parent:text() == parent_size
      end)
    if is_exact then
      guard(draft, name, value, overwrites)
      note_unchecked(draft, option, checked)
      return true
    end
    tried[text or ""] = true
  end
  if not (fallback and draft:try(fallback.text)) then
    return false
  end
  guard(draft, name, value, overwrites)
  note_unchecked(draft, fallback, checked)
  return true
end

---Tree statements leave the blank lines around what they remove. This mends such gaps in an object whose
---tokens are right, if a few patterns give exactly the new text.
---@param draft Draft
---@param node CoreNode
---@param new CoreNode
---@return boolean
function member_edits.mend_layout(draft, node, new)
  local selector = draft.naming:step(node, "member")
  local statements = selector and stream_edits.write(units_of(node), units_of(new), true)
  if not statements or #statements > MOST_LAYOUT_STATEMENTS then
    return false
  end
  return draft:try(stream_option("REDEFINE", selector, statements).text, function()
    return node:is_attached() and member_edits.text_of(node) == member_edits.text_of(new)
  end)
end

---Changes what stands before an object's `{`, and leaves its members.
---@param draft Draft
---@param node CoreNode
---@param new Summary
---@return boolean
function member_edits.change_head(draft, node, new)
  local selector = draft.naming:step(node, "member")
  if selector and node:name() and not selector:find("^" .. (node:type() or "")) and node:type() ~= new.node:type() then
    selector = ("%s:%s"):format(node:type(), node:name())
  end
  local function is_right()
    return node:is_attached() and likeness.summary(node).head == new.head
  end
  if not selector or draft:try(written("RENAME %s TO %s", selector, node:name() and new.node:name()), is_right) then
    return selector ~= nil
  end
  local old_head = likeness.head_text(node)
  local old, wanted =
    units_of(node, { from = 0, to = #old_head + 1 }),
    units_of(new.node, { from = 0, to = #likeness.head_text(new.node) + 1 })
  local same = 0
  while old[same + 1] == wanted[same + 1] and old[same + 2] and not old.hidden[same + 1] and not old.joined[same + 2] do
    same = same + 1
  end
  -- The selector has checked the type, and the first `{` is the object's own.
  local opening = same > 0 and written("LOCATE AFTER %s", old:pattern(1, same)) or "LOCATE BEFORE ALL"
  local statements =
    { opening, "REMOVE UNTIL STREAM | { |", written("INSERT %s", wanted:pattern(same + 1, #wanted - 1)) }
  return draft:try(notation.section("REDEFINE " .. selector, statements, "END REDEFINE"), is_right)
end

---Removes a member. An object is named by what tells it from others; any other member is checked whole.
---@param draft Draft
---@param node CoreNode
---@return boolean
function member_edits.remove(draft, node)
  local name, value, parent = node:name(), guardable_value(node), assert(node:parent())
  local is_named_fully = node:type() or not node:has_value() or plain_value(node) or node:kind() == "value"
  local count = #parent:members()
  local done
  local function is_gone()
    return #parent:members() == count - 1
  end
  if not is_named_fully then
    local selector = draft.naming:step(node, "member")
    local statements = selector and stream_edits.write(units_of(node), TokenList.of_text(""))
    done = selector ~= nil and draft:try(stream_option("REDEFINE", selector, statements).text, is_gone)
  else
    done = draft:try(written("REMOVE %s", draft.naming:step(node, "remove", true)), is_gone)
      or draft:try(written("REPLACE %s WITH { }", draft.naming:step(node, "member", true)), is_gone)
  end
  if done then
    guard(draft, name, value, true)
  end
  return done
end

return member_edits
