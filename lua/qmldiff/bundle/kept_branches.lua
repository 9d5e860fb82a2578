-- Writes a file's blocks so that the tablet still decides their DIFF and SLOT tests, and still reaches their INFO
-- and ERROR. Each function gives a text for bundle/writer.lua to prove.
local Splices = require("qmldiff.syntax.splices")
local conditions = require("qmldiff.syntax.conditions")
local diff = require("qmldiff.syntax.diff")
local Source = require("qmldiff.base.source")
local installations = require("qmldiff.bundle.installations")
local printer = require("qmldiff.syntax.printer")

local kept_branches = {}

---@param bundling Bundling
---@param all Installation[]
---@param test BranchTest
---@return boolean|string answer its text, if the tablet must give it
local function answer_to(bundling, all, test)
  if test.verdict ~= nil then
    return test.verdict
  elseif conditions.is_about_mods(test) then
    return installations.names_own_diff(bundling, test) or installations.test_text(test)
  end
  local has_held, has_failed, is_surely_absent = false, false, false
  for _, installation in ipairs(all) do
    has_held = has_held or installation.found[test] == true
    has_failed = has_failed or installation.found[test] == false
    is_surely_absent = is_surely_absent or installation.found[test] == false and not installation.is_imagined
  end
  -- A mod that is not at hand may add what the test looks for.
  if has_held and not has_failed or is_surely_absent and not has_held then
    return has_held
  end
  return test.tree and installations.test_text({ kind = "EXISTS", tree = test.tree }) or "HAS"
end

---@param splices Splices
---@param chain Branch[]
---@param answer fun(test: BranchTest): boolean|string
local function settle_chain(splices, chain, answer)
  local source, is_open, is_decided = chain[1].source, false, false
  local function cut(from, stop)
    splices:cut(source, from, from + #source.text:sub(from, stop - 1):match("^.*%S"))
  end
  for _, branch in ipairs(chain) do
    local outcome = not is_decided and branch.verdict ~= false and conditions.reduce(branch, answer)
    if not outcome then
      cut(branch.at, branch.closed_at)
    elseif outcome == true and not is_open then
      cut(branch.at, branch.stop)
    elseif outcome == true then
      splices:replace(source, branch.at, branch.stop, "ELSE")
    else
      splices:replace(source, branch.at, branch.stop, (is_open and "ELIF " or "IF ") .. outcome)
      is_open = true
    end
    is_decided = is_decided or outcome == true
  end
  if not is_open then
    cut(chain[#chain].closed_at, chain[#chain].closed_stop)
  end
end

---The changes to the author's text that take out the tests of the version and of the tree.
---@param bundling Bundling
---@param blocks Statement[]
---@param all Installation[]
---@return Splices
function kept_branches.settled(bundling, blocks, all)
  local splices = Splices.new()
  for _, block in ipairs(blocks) do
    for _, first in ipairs(block.source.branches or {}) do
      if block.at < first.at and first.at < block.closed_at then
        settle_chain(splices, first.chain, function(test)
          return answer_to(bundling, all, test)
        end)
      end
    end
  end
  return splices
end

---@param installation Installation
---@param text string the blocks that have its effect
---@return string? statements nil unless one AFFECT can hold them
local function body_of(installation, text)
  local lines = {}
  for index, info in ipairs(installation.infos) do
    lines[index] = printer.statement({ op = "info", text = info.text })
  end
  if installation.problem then
    table.insert(lines, printer.statement({ op = "error", text = installation.problem.message }))
  end
  local parser = diff.open(Source.new("(bundle)", text))
  diff.finish(parser)
  for _, block in ipairs(parser.list) do
    if block.op ~= "affect" then
      return nil
    end
    table.insert(lines, printer.indented(text:sub(block.stop, block.closed_at - 1), ""))
  end
  return table.concat(lines, "\n")
end

---@param installation Installation
---@return string
local function condition_of(installation)
  local terms = {}
  for index, asked in ipairs(installation.asked) do
    terms[index] = (asked.holds and "" or "NOT ") .. installations.test_text(asked.test)
  end
  return table.concat(terms, " AND ")
end

---One branch for each installation, with its effect.
---@param path string
---@param all Installation[]
---@param effect_of fun(installation: Installation): string gives blocks without any branch
---@return string? text nil if some effect needs an AFFECT REBUILD, which cannot stand in a branch
function kept_branches.one_for_each(path, all, effect_of)
  local lines, margin = { "AFFECT " .. printer.word(path) }, printer.INDENT
  for index, installation in ipairs(all) do
    local body = body_of(installation, installation.wanted and effect_of(installation) or "")
    if not body then
      return nil
    elseif all[2] then
      local head = index == 1 and "IF " or "ELIF "
      table.insert(lines, margin .. (all[index + 1] and head .. condition_of(installation) or "ELSE"))
    end
    local inner_margin = all[2] and margin .. margin or margin
    if body ~= "" then
      table.insert(lines, inner_margin .. printer.indented(body, inner_margin))
    end
  end
  if all[2] then
    table.insert(lines, margin .. "END IF")
  end
  return table.concat(lines, "\n") .. "\nEND AFFECT\n"
end

return kept_branches
