-- qmldiff check-compatibility
local common = require("qmldiff.cli.common")
local console = require("qmldiff.cli.console")
local lists = require("qmldiff.base.lists")
local missing_hashes = require("qmldiff.engine.loading.missing_hashes")
local tables = require("qmldiff.hashing.tables")

---@class CheckCompatibilityCommand: Command
local command = { summary = "List the hashes that diffs need and a hashtab lacks." }

-- Verifiers take a status of 1 with no list of hashes for success.
command.failure_status = 2
local HASHES_MISSING = 1

function command.define(parser)
  parser:argument("hashtab", "The table to check against.")
  parser:argument("diff", "Diffs, or folders of *.qmd. LOAD is followed."):args("+")
end

---@param missing MissingHash[]
local function print_missing(missing)
  local hashes, users, seen = {}, {}, {}
  local function add_user(hash, name)
    if not users[hash] then
      hashes[#hashes + 1], users[hash] = hash, {}
    end
    if not seen[hash .. " " .. name] then
      seen[hash .. " " .. name] = true
      table.insert(users[hash], name)
    end
  end
  for _, place in ipairs(missing) do
    add_user(place.hash, place.source.name)
    -- The top-level diff is the only one that a verifier is sure to know.
    add_user(place.hash, place.source.mod.name)
  end
  table.sort(hashes, function(a, b)
    return #a < #b or #a == #b and a < b
  end)
  console.print("Hash errors:")
  for _, hash in ipairs(hashes) do
    console.print(("  - %s required by %s"):format(hash, table.concat(users[hash], ", ")))
  end
  console.print(("Total errors: %d"):format(#hashes))
end

function command.run(arguments)
  local hashtab = tables.open_argument(arguments.hashtab)
  local engine = common.new_engine({ hashtab = hashtab })
  local missing, readable = {}, true
  local paths, warnings = common.diff_paths(arguments.diff)
  console.report_all(warnings)
  -- No diff is added, so alternatives that define the same template can be checked together.
  for _, path in ipairs(paths) do
    local mod = engine:read(path)
    lists.append(mod.missing, mod.undecided)
    local unlisted = missing_hashes.unlisted(mod.missing, hashtab)
    lists.append(missing, unlisted)
    console.report_all(mod.warnings)
    console.report_all(mod.problems)
    readable = readable and not mod.problems[1]
  end
  if missing[1] then
    print_missing(missing)
  elseif readable then
    console.print("No compatibility errors found.")
  end
  if readable and missing[1] then
    return HASHES_MISSING
  end
  return readable
end

return command
