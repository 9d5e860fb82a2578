-- Writes the keywords of syntax/statements.lua into the editors' grammars. `make keywords` runs it.
local sets = require("qmldiff.base.sets")
local statements = require("qmldiff.syntax.statements")

local keywords = statements.keywords()
-- Both grammars have a rule of their own for it.
keywords.STREAM = nil

---@param path string
---@param pattern string captures what stands before the list
---@param separator string
local function rewrite(path, pattern, separator)
  local input <close> = assert(io.open(path, "rb"))
  local text, count = input:read("a"):gsub(pattern, "%1" .. table.concat(sets.sorted(keywords), separator), 1)
  assert(count == 1, path .. " has no list of keywords")
  local output <close> = assert(io.open(path, "wb"))
  assert(output:write(text))
end

rewrite("editors/vim/syntax/qmldiff.vim", "(syntax keyword qmldiffKeyword )[%u ]+", " ")
rewrite("editors/vscode/qmldiff.tmLanguage.json", "(%]%)%()%u[%u|]+", "|")
