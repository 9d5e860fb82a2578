-- Says why a stream statement has not found its pattern.
local causes = require("qmldiff.base.causes")
local culprits = require("qmldiff.engine.explaining.culprits")
local diagnostic = require("qmldiff.base.diagnostic")
local stream_search = require("qmldiff.engine.selecting.stream_search")

local missing_pattern = {}

local TOKENS_SHOWN = 40

---@param state StreamState
---@param statement Statement
---@param finder Finder
---@param scope Scope
function missing_pattern.refuse(state, statement, finder, scope)
  local tokens, from = state.tokens, scope.from
  local message = diagnostic.code(finder.text)
    .. (scope.anchored and " does not stand at the cursor" or " is not found")
  local notes = { stream_search.note(state) }
  if from > 0 or scope.anchored then
    local ahead = tokens:text(from, math.min(from + TOKENS_SHOWN, tokens:count()))
    local where = ahead:find("%S") and "before " .. diagnostic.code(ahead) or "at the end"
    table.insert(notes, diagnostic.note(nil, "the cursor is " .. where))
    if not scope.anchored and stream_search.search(state, statement, finder, { from = 0, to = from })[1] then
      message = message .. " after the cursor, though it is before it: LOCATE BEFORE ALL goes back"
    end
  end
  local culprit = culprits.of_pattern(state, finder)
  if culprit then
    message = ("%s, because %s changed that code"):format(message, culprit.source.mod.name)
    table.insert(notes, diagnostic.note(culprit, "it was changed here"))
  end
  diagnostic.raise_as(
    "not_found",
    statement,
    causes.explained(message, not finder.query and causes.character_in(finder.text) or nil),
    notes
  )
end

return missing_pattern
