-- Writes the diff that turns one file into another, and proves it by applying it.
local Draft = require("qmldiff.diff.draft")
local Engine = require("qmldiff.engine")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local TokenList = require("qmldiff.compare.token_list")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local imports = require("qmldiff.engine.running.imports")
local likeness = require("qmldiff.compare.likeness")
local loader = require("qmldiff.engine.loading.loader")
local notation = require("qmldiff.syntax.printer")
local portability = require("qmldiff.check.portability")
local stream_edits = require("qmldiff.diff.stream_edits")
local tree_edits = require("qmldiff.diff.tree_edits")

local differ = {}

---@class FileDiff
---@field text string empty if there is nothing that a diff can say
---@field result string what it makes of the old file
---@field breaches Diagnostic[] why the original cannot run it
---@field unchecked? string[] the hidden names that it removes without a check

---@param path string
---@return boolean
local function is_qml(path)
  return path:sub(-4) == ".qml"
end

---What two versions of a file must share to count as the same.
---@param path string
---@param source Source
---@return string
local function essence(path, source)
  if is_qml(path) then
    local target <close> = Target.open(Engine.new(), source)
    return target:root():tokens()
  elseif path:find("%.m?js$") or path:find("%.json$") then
    return core.canonical(source.text)
  end
  return source.text
end

---Applies a diff, and gives the outcome if that is the new file.
---@param path string
---@param old Source
---@param new Source
---@param text? string
---@param hashtab? Hashtab
---@return FileDiff?
function differ.prove(path, old, new, text, hashtab)
  if not text then
    return nil
  end
  local breaches = {}
  local engine = Engine.new({ hashtab = hashtab, watcher = portability.watcher(breaches) })
  local mod = engine:read("(diff)", text)
  if loader.errors(mod, hashtab)[1] then
    return nil
  end
  engine:add(mod)
  portability.inspect(mod, breaches)
  local result = engine:patch(path, old.name, old.text).text
  if not result or result ~= new.text and essence(path, Source.new(old.name, result)) ~= essence(path, new) then
    return nil
  end
  return { text = text, result = result, breaches = breaches }
end

---@param path string
---@param old Source
---@param new Source
---@return FileDiff?
local function whole_file(path, old, new)
  local before, after, fallback = TokenList.of_text(old.text), TokenList.of_text(new.text), nil
  for _, exact in ipairs({ false, true }) do
    local statements = stream_edits.write(before, after, exact)
    local text = statements
      and statements[1]
      and notation.section("AFFECT REBUILD " .. notation.path(path), statements, "END REBUILD\n")
    local proven = differ.prove(path, old, new, text)
    if proven and proven.result == new.text then
      return proven
    end
    fallback = fallback or proven
  end
  return fallback
end

---The last resort: it quotes all of the old text, so it too destroys nothing unseen.
---@param path string
---@param old Source
---@param new Source
---@return FileDiff?
local function from_scratch(path, old, new)
  local before = TokenList.of_text(old.text)
  local statements = {
    "LOCATE BEFORE ALL",
    Draft.written("REPLACE %s WITH %s", before:pattern(1, #before), notation.block("\n" .. new.text)),
  }
  return differ.prove(
    path,
    old,
    new,
    notation.section("AFFECT REBUILD " .. notation.path(path), statements, "END REBUILD\n")
  )
end

---@param root CoreNode a file
---@return string
local function header_of(root)
  local texts = {}
  for _, node in ipairs(root:members()) do
    if node:kind() ~= "object" then
      table.insert(texts, node:tokens())
    end
  end
  return table.concat(texts)
end

---The IMPORTs that give the old file the new one's header, if any do. The original needs a version.
---@param target Target
---@param new CoreNode a file
---@return string[]?
local function import_statements(target, new)
  local draft, present = Draft.new(target, target:root()), {}
  for _, node in ipairs(target:root():members()) do
    present[node:kind() == "import" and node:tokens()] = true
  end
  for _, node in ipairs(new:members()) do
    local rest = node:kind() == "import" and not present[node:tokens()] and core.uncomment(assert(node:value()))
    if rest and rest:find("^%d") and notation.is_word(assert(node:name())) then
      draft:try(("IMPORT %s %s"):format(node:name(), (rest:gsub("%s+as%s+", " "))))
    end
  end
  return header_of(target:root()) == header_of(new) and table.move(draft, 1, #draft, 1, {}) or nil
end

---@param target Target
---@return CoreNode
local function object_of(target)
  return (assert(imports.root_object(target:root())))
end

---@param path string
---@param old Source
---@param new Target
---@param header_done? boolean
---@return string? text
---@return string[]? unchecked
local function by_tree(path, old, new, header_done)
  local target <close> = Target.open(Engine.new(), old)
  local sections = import_statements(target, new:root())
  if not sections then
    local header = new.source.text:sub(1, object_of(new):source_position() - 1)
    local between = Source.new(old.name, header .. old.text:sub(object_of(target):source_position()))
    local first = not header_done and whole_file(path, old, between)
    if not first then
      return nil
    end
    local rest, unchecked = by_tree(path, Source.new(old.name, first.result), new, true)
    return rest and first.text .. (rest ~= "" and "\n" or "") .. rest, unchecked
  end
  local session = { target = target, top = target:root(), sections = sections }
  if not tree_edits.root(session, likeness.summary(object_of(target)), likeness.summary(object_of(new))) then
    return nil
  end
  return sections[1] and notation.section("AFFECT " .. notation.path(path), sections, "END AFFECT\n") or "",
    target.unchecked
end

---@param path string
---@param new Source
local function refuse(path, new)
  local _, failure = core.parse_with_scripts(new.text)
  if failure and failure.offset and is_qml(path) then
    diagnostic.raise({ source = new, at = failure.offset + 1 }, "this is not well-formed QML: " .. failure.message)
  end
  diagnostic.raise(files.place(new.name), "no diff can make this file exactly, so it is left out")
end

---@param path string from the root
---@param old Source
---@param new Source
---@return FileDiff
function differ.write(path, old, new)
  local wanted, had = essence(path, new), diagnostic.catch(essence, path, old)
  local proven
  if had and is_qml(path) then
    local new_target <close> = Target.open(Engine.new(), new)
    local text, unchecked = by_tree(path, old, new_target)
    proven = text ~= "" and differ.prove(path, old, new, text) or nil
    if proven then
      proven.unchecked = unchecked
    end
  end
  if not proven and had == wanted then
    return { text = "", result = old.text, breaches = {} }
  end
  proven = proven or whole_file(path, old, new) or from_scratch(path, old, new)
  if not proven then
    refuse(path, new)
  end
  return proven --[[@as FileDiff]]
end

return differ
