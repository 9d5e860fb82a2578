-- FILE: reads a file as if it stood between the braces of a block.
local Source = require("qmldiff.base.source")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local tokens = require("qmldiff.syntax.tokens")

local code_files = {}

-- Imports are looked for in so many bytes at the start.
local LONGEST_HEAD = 64 << 10

---A source with braces around the file's text, whose places are those of the file.
---@param file Source
---@param text string with each token where the file has it
---@return Source
local function in_braces(file, text)
  local source = Source.new(file.name, "{" .. text .. "\n}")
  source.file, source.mod, source.loaded_by = file, file.mod, file.loaded_by
  local function in_file(at)
    return math.max(math.min(at - 1, #file.text), 1)
  end
  function source.position(_, at)
    return file:position(in_file(at))
  end
  function source.excerpt(_, at)
    return file:excerpt(in_file(at))
  end
  return source
end

---@param text string
---@return { at: integer, stop: integer, module: string? }[] imports those at its top; one of a path has no module
local function imports_in(text)
  local list, imports, first = core.script_tokens(text:sub(1, LONGEST_HEAD)), {}, 1
  local function stop_of(index)
    return list[index].at + #list[index].word
  end
  while list[first] and list[first].word == "import" do
    local last = first
    while list[last + 1] and list[last].word ~= ";" and not text:sub(stop_of(last), list[last + 1].at):find("[\r\n]") do
      last = last + 1
    end
    local document <close> = core.parse(text:sub(list[first].at, stop_of(last) - 1) .. "\nEmpty { }")
    local node = document and document:root():first()
    if not node or node:kind() ~= "import" then
      break
    end
    local module = list[first + 1].kind == "word" and node:name() or nil
    table.insert(imports, { at = list[first].at, stop = stop_of(last), module = module })
    first = last + 1
  end
  return imports
end

---@param text string
---@return string spaces as many, of which the last is a line break if the text ends in one
local function blanked(text)
  if text:find("[\r\n]$") then
    return (" "):rep(#text - 1) .. "\n"
  end
  return (" "):rep(#text)
end

---Editors need a file's imports, but they cannot go where its object goes. The blank lines around them and at the
---file's edges go too, since those would reach the result.
---@param text string
---@return string text with spaces for what has gone
---@return string[] modules
local function without_imports(text)
  text = text:gsub("^\u{FEFF}", "   ")
  local function past_blank_lines(at)
    return text:match("^%s*[\r\n]()", at) or at
  end
  local parts, modules = {}, {}
  local from, stop = 1, past_blank_lines(1)
  for _, import in ipairs(imports_in(text)) do
    local comments = text:sub(stop, import.at - 1):match("^.*%S[ \t]*\r?\n?")
    if comments then
      table.insert(parts, blanked(text:sub(from, stop - 1)) .. comments)
      from = stop + #comments
    end
    stop = past_blank_lines(text:match("^[ \t]*//[^\r\n]*()", import.stop) or import.stop)
    table.insert(modules, import.module)
  end
  local body = text:match("^.*%S", stop) or ""
  return table.concat(parts) .. blanked(text:sub(from, stop - 1)) .. body, modules
end

---Makes the stand-in that the parser left into the file's block.
---@param block Block
---@param file Source
---@param parser Parser gets the hashes that are missing
function code_files.fill(block, file, parser)
  local text, modules = without_imports(file.text)
  local source = in_braces(file, text)
  local stop, read =
    tokens.read_block({ source = source, hashtab = parser.hashtab, missing = parser.missing }, 1, false)
  if stop <= #source.text then
    diagnostic.raise({ source = source, at = stop - 1 }, "this `}` closes nothing")
  end
  block.named_at = { source = block.source, at = block.at, stop = block.stop }
  for field, value in pairs(read) do
    block[field] = value
  end
  block.modules = modules[1] and modules
end

---@param expansion Expansion
---@param block Block
function code_files.warn_of_imports(expansion, block)
  local target = expansion.target
  if not target then
    return
  end
  local imported = {}
  if target.document then
    for _, node in ipairs(target:root():members()) do
      if node:kind() == "import" then
        imported[node:name()] = true
      end
    end
  end
  for _, module in ipairs(block.modules or {}) do
    if not imported[module] then
      local message = "%s imports %s, and %s does not; the imports of a FILE are skipped, so add an IMPORT"
      expansion:warn(block.named_at, message:format(block.file, module, target.source.name))
    end
  end
end

return code_files
