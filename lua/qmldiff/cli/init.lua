-- The command line: it parses the arguments, runs one command, and gives the exit status.
local commands = require("qmldiff.cli.commands")
local console = require("qmldiff.cli.console")
local diagnostic = require("qmldiff.base.diagnostic")
local lazy = require("qmldiff.base.lazy")
local lists = require("qmldiff.base.lists")

local usage = lazy("qmldiff.cli.usage") ---@module "qmldiff.cli.usage"

local cli = {}

---Loading argparse and building a parser are a quarter of a short run, which a plain call is spared.
---@param arguments string[]
---@param wanted? string
---@return table? parsed
local function read_plain_call(arguments, wanted)
  local command = wanted and commands.module(wanted)
  if not (command and command.read_operands) then
    return nil
  end
  local has_option = command.plain_option and arguments[2] == "--" .. command.plain_option
  local first_plain, first_operand = 2, 2
  if has_option then
    first_plain, first_operand = 3, 4
  end
  for index = first_plain, #arguments do
    if command.takes_program and arguments[index] == "--" then
      return command.read_operands(lists.slice(arguments, 2, index - 1), lists.slice(arguments, index + 1))
    elseif arguments[index]:sub(1, 1) == "-" then
      return nil
    end
  end
  local parsed = command.read_operands(lists.slice(arguments, first_operand))
  if parsed and has_option then
    parsed[command.plain_option] = arguments[3]
  end
  return parsed
end

---@param arguments string[]
---@param wanted? string
---@return integer? status nil for a failure
local function run(arguments, wanted)
  local function usage_error(message)
    usage.fail(arguments, wanted, message)
  end
  local parsed = read_plain_call(arguments, wanted) or usage.parse(arguments, wanted, usage_error)
  local outcome, problem = diagnostic.catch(commands.module(wanted or parsed.command).run, parsed, usage_error)
  console.report(problem)
  if not console.finish() or not outcome then
    return nil
  end
  return outcome == true and commands.SUCCESS or outcome
end

---@param arguments string[]
---@return integer status
function cli.main(arguments)
  local wanted
  for _, name in ipairs(commands.NAMES) do
    if name == arguments[1] then
      wanted = name
    end
  end
  local ok, result = pcall(run, arguments, wanted)
  if not ok then
    io.stderr:write("qmldiff: error: ", diagnostic.describe_crash(result), "\n")
  elseif result then
    return result
  end
  return wanted and commands.module(wanted).failure_status or commands.FAILURE
end

return cli
