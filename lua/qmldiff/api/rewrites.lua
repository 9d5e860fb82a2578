-- `node:find` and `node:rewrite`: the matches of a pattern in a node's code, and new code in their places.
local code_edits = require("qmldiff.api.code_edits")
local code_patterns = require("qmldiff.api.code_patterns")
local core = require("qmldiff.core")

local rewrites = {}

---@type table<string, CodePattern>
local compiled = setmetatable({}, { __mode = "v" })

---@param text string
---@return CodePattern
local function pattern_of(text)
  if compiled[text] then
    return compiled[text]
  end
  local pattern, problem = code_patterns.compile(text)
  if not pattern then
    error(problem, 0)
  end
  compiled[text] = pattern
  return pattern
end

---The matches in one member.
---@class MemberMatches
---@field node CoreNode
---@field code ReadCode
---@field pattern CodePattern
---@field matches CodeMatch[]

---@param node CoreNode
---@param pattern CodePattern
---@return MemberMatches[]
local function search(node, pattern)
  local found = {}
  local function may_match(text)
    core.spend(#text // 16)
    return not pattern.anchor or text:find(pattern.anchor, 1, true)
  end
  if not may_match(node:text()) then
    return found
  end
  for _, member in ipairs(code_edits.members_with_code(node)) do
    local text = member:text()
    local extents = may_match(text) and member:extents()
    if extents then
      local code = code_patterns.read(text, member:value_offset(), extents)
      local matches = code_patterns.matches(pattern, code)
      found[#found + 1] = matches[1] and { node = member, code = code, pattern = pattern, matches = matches }
    end
  end
  return found
end

---@param code ReadCode
---@param range { first: integer, last: integer }
---@return integer at
---@return integer stop
local function positions_of(code, range)
  if range.last < range.first then
    return 1, 1
  end
  return code[range.first].at, code[range.last].stop
end

---@class PatternMatch
---@field line integer
---@field column integer
---@field text string
---@field captures table<string, string>

---@param found MemberMatches
---@param match CodeMatch
---@return PatternMatch
local function for_script(found, match)
  local function text_of(range)
    local at, stop = positions_of(found.code, range)
    return found.code.text:sub(at, stop - 1)
  end
  local shown = { text = text_of(match), captures = {} }
  shown.line, shown.column = code_edits.position(found.node, found.code.text, found.code[match.first].at)
  for name, range in pairs(match.captures) do
    shown.captures[name] = text_of(range)
  end
  return shown
end

---@param node CoreNode
---@param pattern string
---@return PatternMatch[]
function rewrites.find(node, pattern)
  local list = {}
  for _, found in ipairs(search(node, pattern_of(pattern))) do
    for _, match in ipairs(found.matches) do
      table.insert(list, for_script(found, match))
    end
  end
  return list
end

---@param text string
---@return CodeExtent[]?
local function extents_of(text)
  return code_patterns.as_expression(text) or core.extents(text)
end

---An empty list takes a comma or a `;` beside it along.
---@param template string
---@param captures table<string, string>
---@return string
local function without_empty_lists(template, captures)
  local tokens = core.script_tokens("=" .. template)
  for index = #tokens, 2, -1 do
    local name, is_list = code_patterns.variable(tokens[index].word)
    if is_list and captures[name] == "" then
      local before, after =
        template:sub(1, tokens[index].at - 2), template:sub(tokens[index].at - 1 + #tokens[index].word)
      local rest = after:match("^%s*[,;]%s*(.*)")
      template = rest and before .. rest or before:gsub("%s*,%s*$", "") .. after
    end
  end
  return template
end

---@param template string
---@param captures table<string, string>
---@return string
local function filled(template, captures)
  template = without_empty_lists(template, captures)
  local replacements = {}
  for _, token in ipairs(core.script_tokens("=" .. template)) do
    local name, is_list = code_patterns.variable(token.word)
    if name then
      local at = token.at - 1
      table.insert(replacements, { at = at, stop = at + #token.word, code = captures[name], is_list = is_list })
    end
  end
  return code_edits.fit(template, replacements, extents_of)
end

---@class MemberRewriting: MemberMatches
---@field replacement string|fun(match: PatternMatch): string?
---@field count integer
---@field codes table<CodeMatch, string|false> the new code of each match, or false if it stays
---@field is_open table<CodeMatch, boolean> its captures are being rewritten

local replacements_in

---The text of some tokens, with the matches inside them replaced.
---@param self MemberRewriting
---@param range { first: integer, last: integer }
---@return string
local function rewritten(self, range)
  local at, stop = positions_of(self.code, range)
  local replacements = replacements_in(self, range)
  for _, each in ipairs(replacements) do
    each.at, each.stop = each.at - at + 1, each.stop - at + 1
  end
  return code_edits.fit(self.code.text:sub(at, stop - 1), replacements, extents_of)
end

---@param self MemberRewriting
---@param match CodeMatch
---@return string? code nil if the match stays
local function new_code_for(self, match)
  local captures = {}
  for name, range in pairs(match.captures) do
    captures[name] = rewritten(self, range)
  end
  if type(self.replacement) == "string" then
    return filled(self.replacement --[[@as string]], captures)
  end
  local shown = for_script(self, match)
  shown.captures = captures
  local code = self.replacement(shown)
  if code and type(code) ~= "string" then
    error(("the replacement function must return a string, not a %s"):format(type(code)), 0)
  end
  return code or nil
end

---Several statements, or none, need braces where one stood under an `if` or as a value.
---@param code string
---@return string
local function as_one_statement(code)
  local read = code_patterns.read(code, 0, core.extents(code) or {})
  local last = (read.ends.statement[1] or {})[1]
  return last and last >= #read - 1 and code or "{ " .. code .. " }"
end

---@param self MemberRewriting
---@param range { first: integer, last: integer }
---@return Replacement[] replacements for the outermost matches there
function replacements_in(self, range)
  local replacements, passed = {}, range.first - 1
  for _, match in ipairs(self.matches) do
    if match.first > passed and match.last <= range.last and not self.is_open[match] then
      if self.codes[match] == nil then
        self.is_open[match] = true
        self.codes[match], self.is_open[match] = new_code_for(self, match) or false, nil
        self.count = self.count + (self.codes[match] and 1 or 0)
      end
      local code, at, stop = self.codes[match], positions_of(self.code, match)
      if code and self.pattern.kind == "statement" then
        -- The old `;` goes too, if the new code has one or needs braces.
        code = self.code.is_lone[match.first] and as_one_statement(code) or code
        stop = (code == "" or code:find("[;}]%s*$")) and self.code.text:match("^[ \t]*;()", stop) or stop
      end
      if code then
        table.insert(replacements, { at = at, stop = stop, code = code })
        passed = match.last
      end
    end
  end
  return replacements
end

---@param target Target
---@param node CoreNode
---@param pattern string
---@param replacement string|fun(match: PatternMatch): string?
---@return integer count
function rewrites.rewrite(target, node, pattern, replacement)
  local count, wanted = 0, pattern_of(pattern)
  if type(replacement) == "string" then
    for _, token in ipairs(core.script_tokens("=" .. replacement)) do
      local name = code_patterns.variable(token.word)
      if name and not wanted.has[name] then
        error(("the pattern has no `%s`"):format(token.word), 0)
      end
    end
  end
  for _, found in ipairs(search(node, wanted)) do
    local self = found --[[@as MemberRewriting]]
    self.replacement, self.count, self.codes, self.is_open = replacement, 0, {}, {}
    local replacements = replacements_in(self, { first = 1, last = #self.code })
    if self.node:text() ~= self.code.text then
      error("the replacement function has changed the code that is being rewritten", 0)
    elseif replacements[1] then
      code_edits.apply(target, self.node, replacements)
    end
    count = count + self.count
  end
  return count
end

return rewrites
