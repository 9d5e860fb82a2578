-- Opens and builds hashtabs.
local core = require("qmldiff.core")
local diagnostic = require("qmldiff.base.diagnostic")
local encoding = require("qmldiff.base.encoding")
local files = require("qmldiff.base.files")
local lazy = require("qmldiff.base.lazy")

local deriving = lazy("qmldiff.hashing.rules") ---@module "qmldiff.hashing.rules"
local rule_grammar = lazy("qmldiff.syntax.rules") ---@module "qmldiff.syntax.rules"

local tables = {}

---@param path string
---@param only_regular boolean
---@return Hashtab
local function open(path, only_regular)
  local hashtab, reason, offset = core.open_hashtab(path, only_regular)
  if offset then
    diagnostic.raise(files.place(path), ("%s (at offset %d)"):format(reason, offset))
  end
  if not hashtab then
    error(files.unreadable(path, reason), 0)
  end
  return hashtab
end

---@param path string
---@return Hashtab
function tables.open(path)
  return open(path, true)
end

---For a path that a person gave, which may be a pipe.
---@param path string
---@return Hashtab
function tables.open_argument(path)
  return open(path, false)
end

---@param path string
---@param hashtab Hashtab
---@param running? string
---@return Diagnostic? warning if the table is for another version
function tables.version_warning(path, hashtab, running)
  local version = hashtab:version()
  if running and version and version ~= running then
    local message = "this hashtab is for version %s, but the version is %s; rebuild the hashtab"
    return diagnostic.new("warning", files.place(path), message:format(version, running))
  end
end

---Adds a QML file's words.
---@param hashtab Hashtab
---@param name string
---@param bytes string
---@param warn fun(warning: Diagnostic)
---@param turn? integer its place among the files, if they are not added in order
function tables.add_source(hashtab, name, bytes, warn, turn)
  local source = encoding.decode(name, bytes)
  local at = core.invalid_utf8(source.text)
  if at then
    warn(
      diagnostic.new(
        "warning",
        { source = source, at = at },
        "this byte is not UTF-8; strings that hold such bytes are left out"
      )
    )
  end
  diagnostic.raise_unless({ source = source }, hashtab:add_words(source.text, turn))
end

---@param hashtab Hashtab
---@param warn fun(warning: Diagnostic)
function tables.report_collisions(hashtab, warn)
  local texts, hashes = hashtab:collisions()
  local hash_of = {}
  for index, text in ipairs(texts) do
    hash_of[text] = hashes[index]
  end
  -- Which thread met a text first is chance, and the report should not be.
  table.sort(texts)
  for index, text in ipairs(texts) do
    local kept = assert(hashtab:get(hash_of[text]))
    if text ~= texts[index - 1] and text ~= kept then
      local message = "%s and %s have the same hash, %s; the table keeps the one met last, %s"
      local shown = diagnostic.code(kept)
      warn(diagnostic.new("warning", nil, message:format(diagnostic.code(text), shown, hash_of[text], shown)))
    end
  end
end

---The table of a QML tree. What cannot be read is a warning, and the rest is still taken.
---@param root string
---@param warn fun(warning: Diagnostic)
---@return Hashtab
function tables.build(root, warn)
  local hashtab, prefix = core.new_hashtab(), root:match("^(.-)/*$")
  local word_collector <close> = core.new_word_collector()
  local function problem(found)
    found.severity = "warning"
    warn(found)
  end
  local turn, path_at = 0, {}
  local function add_file(its_turn)
    tables.add_source(hashtab, path_at[its_turn], files.read(path_at[its_turn]), warn, its_turn)
  end
  local function entry(path, name, kind)
    turn = turn + 1
    if core.invalid_utf8(path) then
      warn(diagnostic.new("warning", files.place(prefix .. path), "this name is not UTF-8, and is left out"))
    else
      diagnostic.raise_unless(nil, hashtab:add(name, turn))
      diagnostic.raise_unless(nil, hashtab:add(kind == "folder" and name or path, turn))
    end
    if (kind == "file" or kind == "other") and name:sub(-4) == ".qml" and not files.is_macos_metadata(name) then
      local full = prefix .. path
      turn = turn + 1
      path_at[turn] = full
      diagnostic.raise_unless(nil, word_collector:add(full, turn))
    end
  end
  files.walk(root, { entry = entry, problem = problem })
  local unusual = diagnostic.raise_unless(files.place(root), word_collector:finish(hashtab))
  for _, its_turn in ipairs(unusual) do
    local _, found = diagnostic.catch(add_file, its_turn)
    if found then
      problem(found)
    end
  end
  return hashtab
end

---The same for a root of any kind.
---@param root Root
---@param warn fun(warning: Diagnostic)
---@return Hashtab
function tables.of_root(root, warn)
  if root.is_folder then
    return tables.build(root.name, warn)
  end
  local hashtab = core.new_hashtab()
  local function add_file(path)
    local name, bytes = root:read(path)
    tables.add_source(hashtab, name, bytes, warn)
  end
  for _, path in ipairs(root:paths()) do
    diagnostic.raise_unless(nil, hashtab:add(path))
    for part in path:gmatch("[^/]+") do
      diagnostic.raise_unless(nil, hashtab:add(part))
    end
    if path:sub(-4) == ".qml" then
      local _, problem = diagnostic.catch(add_file, path)
      if problem then
        problem.severity = "warning"
        warn(problem)
      end
    end
  end
  return hashtab
end

---The table to check diffs with: a root gives one if there is none, and the texts for a table of bare keys.
---@param hashtab? Hashtab
---@param root? Root
---@return Hashtab?
function tables.for_firmware(hashtab, root)
  if root and not hashtab then
    return tables.of_root(root, function() end)
  elseif root and hashtab and hashtab:has_bare_keys() then
    diagnostic.raise_unless(nil, hashtab:merge(hashtab:common(tables.of_root(root, function() end))))
  end
  return hashtab
end

---@param name string
---@param bytes string
---@return Rule[]
function tables.parse_rules(name, bytes)
  return rule_grammar.parse((encoding.decode_strictly(name, bytes)))
end

---Adds what the rules derive, and the version.
---@param hashtab Hashtab
---@param rules? Rule[]
---@param version? string
---@param warn fun(warning: Diagnostic)
---@return Hashtab
function tables.finish(hashtab, rules, version, warn)
  if rules then
    deriving.apply(rules, hashtab, warn)
  end
  if version then
    diagnostic.raise_unless(nil, hashtab:set_version(version))
  end
  tables.report_collisions(hashtab, warn)
  return hashtab
end

return tables
