-- The command line: it parses the arguments, runs one command, and gives the exit status.
local argparse = require("argparse")
local console = require("qmldiff.cli.console")
local diagnostic = require("qmldiff.base.diagnostic")

local cli = {}

---@class Command
---@field summary string
---@field define fun(command: table) declares its arguments to argparse
---@field run fun(arguments: table, usage_error: fun(message: string)): boolean? true for success

local COMMANDS = {
  "apply-diffs",
  "check",
  "diff",
  "outline",
  "select",
  "create-hashtab",
  "hash-diffs",
  "dump-hashtab",
  "hash-string",
  "gcd-hashtab",
  "check-compatibility",
}

local SUCCESS, FAILURE, WRONG_USAGE = 0, 1, 2

---@param name string
---@return Command
local function command_module(name)
  return require("qmldiff.cli." .. name:gsub("%-", "_"))
end

---@param wanted? string the first argument; if it names a command, the others are not loaded
---@return table parser
---@return table<string, table> commands
local function new_parser(wanted)
  local parser =
    argparse("qmldiff", "Patch QML files with .qmd diffs.", "Run `qmldiff <command> --help` for a command's options.")
      :command_target("command")
      :help_max_width(100)
      :usage_max_width(100)
  parser:flag("-V --version", "Show the version and exit."):action(function()
    console.print("qmldiff " .. require("qmldiff.base.version"))
    os.exit(SUCCESS)
  end)
  local names, commands = COMMANDS, {}
  for _, name in ipairs(COMMANDS) do
    names = name == wanted and { name } or names
  end
  for _, name in ipairs(names) do
    local module = command_module(name)
    commands[name] = parser:command(name, module.summary):summary(module.summary)
    module.define(commands[name])
  end
  if names == COMMANDS then
    parser:add_help_command("help"):add_complete_command("completion")
  end
  return parser, commands
end

---@param arguments string[]
---@return integer status
local function run(arguments)
  local parser, commands = new_parser(arguments[1])
  local function usage_error(message)
    io.stderr:write((commands[arguments[1]] or parser):get_usage(), "\n\nqmldiff: error: ", message, "\n")
    os.exit(WRONG_USAGE)
  end
  local understood, parsed = parser:pparse(arguments)
  if not understood then
    usage_error(parsed)
  end
  local succeeded, problem = diagnostic.catch(command_module(parsed.command).run, parsed, usage_error)
  console.report(problem)
  return console.finish() and succeeded and SUCCESS or FAILURE
end

---@param arguments string[]
---@return integer status
function cli.main(arguments)
  local ok, result = pcall(run, arguments)
  if ok then
    return result
  end
  local is_memory = tostring(result):find("not enough memory", 1, true)
  io.stderr:write(
    "qmldiff: error: ",
    is_memory and "" or "this is a bug in qmldiff, please report it: ",
    tostring(result),
    "\n"
  )
  return FAILURE
end

return cli
