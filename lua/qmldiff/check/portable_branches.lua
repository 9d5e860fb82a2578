-- Which conditions and messages the original runs. Only its releases of September 2026 and later have any.
local lexer = require("qmldiff.syntax.lexer")
local set_of = require("qmldiff.base.sets").of_words
local statements = require("qmldiff.syntax.statements")
local diff = require("qmldiff.syntax.diff")
local version_pattern = require("qmldiff.base.version_pattern")
local walk = require("qmldiff.syntax.walk")

local portable_branches = {}

local NEWER_HOST = "the original of September 2026, which the tablet's host has from its pre-release 20"
local NEWLY_RESERVED = set_of("AND DIFF ELIF ELSE ERROR EXISTS IF INFO MATCHES NOT OR")
local USE_BUNDLE = "`qmldiff bundle` writes plain statements for one firmware"

---@param what string
---@return string
function portable_branches.needs_newer_host(what)
  return ("%s needs %s; earlier hosts cannot load this diff"):format(what, NEWER_HOST)
end

---@param breaches Breaches
---@param branch Branch
local function inspect_condition(breaches, branch)
  if branch.op == "else" and branch.condition then
    breaches:add(branch, "has no ELSE IF without an END IF of its own", "write ELIF")
  end
  for _, test in ipairs(branch.tests or {}) do
    if test.kind == "HAS" then
      breaches:add(test, "has no HAS", "write EXISTS")
    elseif test.kind == "VERSION" and version_pattern.is_one(test.name) then
      breaches:add(test, "has no version patterns", "write VERSION MATCHES, or `bundle` for one version")
    end
  end
end

---@param source Source
---@param breaches Breaches
function portable_branches.inspect(source, breaches)
  -- Loading has taken the decided branches out of the statements.
  local parser, scope_in, first = diff.open(source), {}, nil
  diff.finish(parser)
  walk.statements(parser.list, function(statement, outer)
    local form, scope = statements.FORM_OF[statement.op], scope_in[outer] or "file"
    scope_in[statement] = form.holds == "same" and scope or form.holds
    if not (form.is_branch or statement.text) then
      return
    elseif scope == "tree" then
      first = first or statement
      inspect_condition(breaches, statement --[[@as Branch]])
    elseif not statements.continues_chain(statement.op) then
      breaches:add(statement, ("has no %s but among tree statements"):format(form.words), USE_BUNDLE)
    end
  end)
  if first then
    breaches:remark("warning", first, portable_branches.needs_newer_host(statements.FORM_OF[first.op].words))
  end
  for _, token in ipairs(lexer.names_like_keywords(source)) do
    if NEWLY_RESERVED[token.text] then
      local message = ("`%s` is no name to %s; write its hash instead"):format(token.text, NEWER_HOST)
      breaches:remark("warning", { source = source, at = token.at }, message)
    end
  end
end

return portable_branches
