-- Writes the diff that turns one file into another, and proves it by applying it.
local Draft = require("qmldiff.author.draft")
local Engine = require("qmldiff.engine")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.target")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local files = require("qmldiff.base.files")
local imports = require("qmldiff.engine.imports")
local likeness = require("qmldiff.author.likeness")
local loader = require("qmldiff.engine.loader")
local notation = require("qmldiff.author.notation")
local stream_edits = require("qmldiff.author.stream_edits")
local tree_edits = require("qmldiff.author.tree_edits")

local differ = {}

---What two versions of a file must share to count as the same.
---@param path string
---@param source Source
---@return string
local function tokens_of(path, source)
  if path:sub(-4) ~= ".qml" then
    return core.canonical(source.text)
  end
  local target <close> = Target.open(Engine.new(), source)
  return likeness.summary(target:root()).whole
end

---@param path string
---@param old Source
---@param text string a diff
---@param hashtab? Hashtab
---@return Source? result
local function applied(path, old, text, hashtab)
  local engine = Engine.new({ hashtab = hashtab })
  local mod = engine:read("(diff)", text)
  if loader.errors(mod)[1] then
    return nil
  end
  engine:add(mod)
  local result = engine:patch(path, old.name, old.text).text
  return result and Source.new(old.name, result)
end

---Whether the diff gives the new file's tokens.
---@param path string
---@param old Source
---@param new Source
---@param text string
---@param hashtab? Hashtab
---@return boolean
function differ.proves(path, old, new, text, hashtab)
  local result = applied(path, old, text, hashtab)
  return result ~= nil and tokens_of(path, result) == tokens_of(path, new)
end

---@param path string
---@param old Source
---@param new Source
---@return string?
local function whole_file(path, old, new)
  for _, at_once in ipairs({ false, true }) do
    local statements = stream_edits.write(old.text, new.text, at_once)
    local text = statements and notation.section("AFFECT REBUILD " .. notation.path(path), statements, "END REBUILD\n")
    if text and differ.proves(path, old, new, text) then
      return text
    end
  end
end

---@param summary Summary of a file
---@return string
local function header_of(summary)
  local texts = {}
  for index = 1, #summary - 1 do
    texts[index] = summary[index].whole
  end
  return table.concat(texts, "\1")
end

---The IMPORTs that give the old file the new one's header, if any do.
---@param target Target
---@param new Summary
---@return string[]?
local function import_statements(target, new)
  local draft, old = Draft.new(target, target:root()), likeness.summary(target:root())
  local present = {}
  for _, member in ipairs(old) do
    present[member.whole] = true
  end
  for _, member in ipairs(new) do
    local kind, module = member.node:kind(), member.node:name()
    if kind == "import" and not present[member.whole] then
      -- Without `as`, which the original does not read.
      local rest = core.uncomment(member.node:value()):gsub("^(%d[%d.]*%s+)as%s+", "%1")
      draft:try(("IMPORT %s %s"):format(module, rest):match("^(.-)%s*$"))
    end
  end
  return header_of(likeness.summary(target:root())) == header_of(new) and table.move(draft, 1, #draft, 1, {}) or nil
end

---@param target Target
---@return integer position of the root object in the source
local function object_start(target)
  return imports.root_object(target:root()):source_position()
end

---@param path string
---@param old Source
---@param new_target Target
---@param header_done? boolean
---@return string?
local function by_tree(path, old, new_target, header_done)
  local target <close> = Target.open(Engine.new(), old)
  local new = likeness.summary(new_target:root())
  local sections = import_statements(target, new)
  if not sections then
    local between = Source.new(
      old.name,
      new_target.source.text:sub(1, object_start(new_target) - 1) .. old.text:sub(object_start(target))
    )
    local first = not header_done and whole_file(path, old, between)
    local rest = first and by_tree(path, applied(path, old, first), new_target, true)
    return rest and first .. (rest ~= "" and "\n" or "") .. rest
  end
  local session = { target = target, top = target:root(), sections = sections }
  local object = likeness.summary((imports.root_object(session.top)))
  if not tree_edits.root(session, object, new[#new]) then
    return nil
  end
  return sections[1] and notation.section("AFFECT " .. notation.path(path), sections, "END AFFECT\n") or ""
end

---@param path string
---@param new Source
local function refuse(path, new)
  local _, failure = core.parse_with_scripts(new.text)
  if failure and failure.offset and path:sub(-4) == ".qml" then
    diagnostic.raise({ source = new, at = failure.offset + 1 }, "this is not well-formed QML: " .. failure.message)
  end
  diagnostic.raise(files.place(new.name), "no diff can make this file: its new code cannot stand in a block as it is")
end

---@param path string from the root
---@param old Source
---@param new Source
---@return string text empty if only layout and comments differ
function differ.write(path, old, new)
  local wanted, text = tokens_of(path, new), nil
  local had = diagnostic.catch(tokens_of, path, old)
  if had == wanted then
    return ""
  elseif had and path:sub(-4) == ".qml" then
    local new_target <close> = Target.open(Engine.new(), new)
    text = by_tree(path, old, new_target)
  end
  return text and differ.proves(path, old, new, text) and text or whole_file(path, old, new) or refuse(path, new)
end

return differ
