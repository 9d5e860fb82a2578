-- FILE: reads a file as if it stood between the braces of a block.
local Source = require("qmldiff.base.source")
local diagnostic = require("qmldiff.base.diagnostic")
local tokens = require("qmldiff.syntax.tokens")

local code_files = {}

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

---Editors need a file's imports, but they cannot go where its object goes.
---@param text string
---@return string text with spaces for its byte-order mark and its imports
---@return string[] modules
local function without_imports(text)
  local modules, kept, at = {}, {}, 1
  text = text:gsub("^\u{FEFF}", "   ")
  for line in text:gmatch("[^\r\n]*[\r\n]") do
    local module = line:match("^%s*import%s+([%w_.]+)") or line:match('^%s*import%s+(%b"")')
    if module or not line:find("%S") then
      table.insert(modules, module)
      line = (" "):rep(#line)
    elseif not line:find("^%s*/[/*]") and not line:find("^%s*%*") then
      break
    end
    table.insert(kept, line)
    at = at + #line
  end
  -- Blank lines at a block's edges would go into the result.
  local header = table.concat(kept):gsub(" $", "\n")
  local body = text:match("^.*%S", at) or ""
  return header .. body, modules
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
    if not imported[module] and module:sub(1, 1) ~= '"' then
      local message = "%s imports %s, and %s does not; the imports of a FILE are skipped, so add an IMPORT"
      expansion:warn(block.named_at, message:format(block.file, module, target.source.name))
    end
  end
end

return code_files
