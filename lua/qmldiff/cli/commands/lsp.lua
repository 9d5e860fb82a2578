-- qmldiff lsp
local common = require("qmldiff.cli.common")
local server = require("qmldiff.lsp.server")

---@class LspCommand: Command
local command = { summary = "Serve an editor, by the Language Server Protocol." }

function command.define(parser)
  parser:option("--root", "The firmware's QML."):argname("<folder>")
  parser:option("--hashtab", "The table that resolves hashes."):argname("<file>")
  parser:option("--version", "The version that VERSION is checked against."):target("environment"):argname("<version>")
  parser:flag("--stdio", "Changes nothing: some clients always pass it.")
  common.types_option(parser)
  common.lua_option(parser)
end

function command.run(arguments)
  local services = { open_root = common.open_root }
  function services.new_engine(options)
    return (common.engine_with_files(options, arguments.lua, {}))
  end
  return server.run(
    { root = arguments.root, hashtab = arguments.hashtab, version = arguments.environment, types = arguments.types },
    services
  )
end

return command
