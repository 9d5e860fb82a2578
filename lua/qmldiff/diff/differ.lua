-- Writes the diff that turns one file into another, and proves it by applying it.
local Breaches = require("qmldiff.check.breaches")
local Counterparts = require("qmldiff.compare.counterparts")
local Draft = require("qmldiff.diff.draft")
local Engine = require("qmldiff.engine")
local Source = require("qmldiff.base.source")
local Target = require("qmldiff.engine.running.target")
local TokenList = require("qmldiff.compare.token_list")
local comments = require("qmldiff.compare.comments")
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local enclosing = require("qmldiff.diff.enclosing")
local files = require("qmldiff.base.files")
local imports = require("qmldiff.engine.running.imports")
local loader = require("qmldiff.engine.loading.loader")
local portable_code = require("qmldiff.check.portable_code")
local portable_runs = require("qmldiff.check.portable_runs")
local portable_text = require("qmldiff.check.portable_text")
local printer = require("qmldiff.syntax.printer")
local stream_edits = require("qmldiff.compare.stream_edits")
local tree_edits = require("qmldiff.diff.tree_edits")

local differ = {}

---@class FileDiff
---@field text string empty if there is nothing that a diff can say
---@field result string what it makes of the old file
---@field breaches Breach[] why the original cannot run it
---@field warnings Diagnostic[] from applying it

---@class DiffStyle
---@field encloses? boolean old code may get brackets that the new file lacks; see diff/enclosing.lua
---@field has_wrap? boolean it may use WRAP, which the original lacks
---@field tree_word? string code that has this word must go into a tree statement, and not into a stream

---What two versions of a file must share to count as the same.
---@param path string
---@param source Source
---@return string
function differ.essence(path, source)
  local kind = TokenList.kind_of_file(path)
  if kind == "qml" then
    local target <close> = Target.open(Engine.new(), source)
    local braced = portable_code.with_braces(target:root():text(), true)
    local document <close> = core.parse(braced)
    return (document and document:root() or target:root()):tokens()
  elseif kind ~= "lines" then
    return core.canonical(source.text)
  end
  return (source.text:gsub("[ \t\r]+\n", "\n"))
end

---A hashed diff must not give the firmware's comments away, as a copy of its code would.
---@param path string
---@param old string
---@param new string
---@return string new
function differ.without_old_comments(path, old, new)
  if TokenList.kind_of_file(path) == "lines" then
    return new
  end
  return comments.without(new, comments.keys_of(old))
end

---Applies a diff as the original would. It fails unless that gives the wanted file.
---@param path string
---@param old Source
---@param new Source
---@param text string
---@param options? EngineOptions
---@return FileDiff?
---@return Diagnostic? problem
function differ.prove(path, old, new, text, options)
  local breaches, engine = Breaches.new(), Engine.new(options)
  engine.hooks = portable_runs.hooks(breaches)
  local mod = engine:read("(diff)", text)
  local problem = loader.errors(mod, engine.hashtab)[1]
  portable_text.inspect(mod, breaches)
  if problem or mod.requirements then
    return nil, problem or breaches[1]
  end
  engine:add(mod)
  local patch = engine:patch(path, new.name, old.text)
  local result = patch.text
  if
    not result
    or result ~= new.text and differ.essence(path, Source.new(old.name, result)) ~= differ.essence(path, new)
  then
    return nil, breaches[1] or patch.problem
  end
  return { text = text, result = result, breaches = breaches, warnings = patch.warnings }
end

---@param path string
---@param old Source
---@param new Source
---@param block NewStatement
---@return FileDiff?
local function proven(path, old, new, block)
  block.path = path
  local text = block.body[1] and printer.statement(block)
  return text and (differ.prove(path, old, new, text .. "\n"))
end

---@param path string
---@param old Source
---@param new Source
---@return FileDiff?
local function by_stream(path, old, new)
  local kind = TokenList.kind_of_file(path)
  local function tokens_of(source)
    local text = source.text:gsub("^\u{FEFF}", "")
    local stream <close> = assert(kind == "lines" and core.stream(text) or core.script_stream(text, kind == "module"))
    return TokenList.of(stream):read_statements(kind, "", "")
  end
  local before, after, known = tokens_of(old), tokens_of(new), comments.keys_of(old.text)
  local function attempt(may_be_rough, only_adds)
    local body = stream_edits.write(before, after, known, may_be_rough, only_adds)
    if not body then
      return nil
    end
    local pin = body.removes_unquoted and core.pin(old.text) or nil
    return proven(path, old, new, { op = "affect_rebuild", body = body, pin = pin })
  end
  return attempt(false, true) or attempt(false) or attempt(true, true) or attempt(true)
end

---The last resort.
---@param path string
---@param old Source
---@param new Source
---@return FileDiff?
local function from_scratch(path, old, new)
  local code = new.text:gsub("^\u{FEFF}", "")
  local body = { { op = "locate_all", before = true }, { op = "remove_rest" }, { op = "insert", code = code } }
  return proven(path, old, new, { op = "affect_rebuild", body = body, pin = core.pin(old.text) })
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

---The IMPORTs that give the old file the new one's header, if the original can run any that do.
---@param target Target
---@param new CoreNode a file
---@return NewStatement[]?
local function import_statements(target, new)
  local draft = Draft.new(target, target:root())
  for _, node in ipairs(new:members()) do
    local name = node:kind() == "import" and node:name()
    if name and printer.is_word(name) and not target:root():members_named(name)[1] then
      local version, alias = imports.version_and_alias(node)
      if version then
        draft:try({ { op = "import", words = { name, version, alias } } })
      end
    end
  end
  return header_of(target:root()) == header_of(new) and draft.statements or nil
end

---@param target Target
---@return CoreNode
local function object_of(target)
  return (assert(target:root_object()))
end

---@param path string
---@param old Source
---@param new Target
---@param style DiffStyle
---@param is_header_done? boolean
---@return string? text
local function by_tree(path, old, new, style, is_header_done)
  local target <close> = Target.open(Engine.new(), old)
  local statements = import_statements(target, new:root())
  if not statements then
    local header = new.source.text:sub(1, object_of(new):source_position() - 1)
    local between = Source.new(old.name, header .. old.text:sub(object_of(target):source_position()))
    local first = not is_header_done and by_stream(path, old, between)
    if not first then
      return nil
    end
    local rest = by_tree(path, Source.new(old.name, first.result), new, style, true)
    if rest == "" then
      return first.text
    end
    return rest and first.text .. "\n" .. rest
  end
  local session = {
    target = target,
    new_text = new.source.text,
    counterparts = Counterparts.new():match(object_of(target), object_of(new)),
    known_comments = comments.keys_of(old.text),
    style = style,
    changing = {},
    statements = statements,
  }
  if not tree_edits.root(session, object_of(target), object_of(new)) then
    return nil
  end
  return statements[1] and printer.statement({ op = "affect", path = path, body = statements }) .. "\n" or ""
end

---@param path string
---@param new Source
local function refuse(path, new)
  local _, failure = core.parse_with_scripts(new.text)
  if failure and failure.offset and TokenList.kind_of_file(path) == "qml" then
    diagnostic.raise({ source = new, at = failure.offset + 1 }, "this is not well-formed QML: " .. failure.message)
  end
  diagnostic.raise(files.place(new.name), "no diff can make this file exactly, so it is left out")
end

---@param path string of a QML file
---@param old Source
---@param new Source
---@param style DiffStyle
---@return FileDiff?
local function of_qml(path, old, new, style)
  if style.encloses then
    local before <close> = Target.open(Engine.new(), old)
    local after <close> = Target.open(Engine.new(), new)
    new = Source.new(new.name, enclosing.old_code(before, object_of(after), new.text, style.has_wrap == true))
  end
  local target <close> = Target.open(Engine.new(), new)
  local text = by_tree(path, old, target, style)
  return text and text ~= "" and differ.prove(path, old, new, text) or nil
end

---@param path string from the root
---@param old Source
---@param new Source
---@param style? DiffStyle
---@return FileDiff
function differ.write(path, old, new, style)
  style = style or {}
  local wanted, had = differ.essence(path, new), diagnostic.catch(differ.essence, path, old)
  local made
  if had and TokenList.kind_of_file(path) == "qml" then
    made = of_qml(path, old, new, style) or style.has_wrap and of_qml(path, old, new, { encloses = true })
  elseif had == wanted then
    made = by_stream(path, old, new)
  end
  if not made and had == wanted then
    return { text = "", result = old.text, breaches = {}, warnings = {} }
  end
  made = made or by_stream(path, old, new) or from_scratch(path, old, new)
  if not made then
    refuse(path, new)
  end
  return made --[[@as FileDiff]]
end

return differ
