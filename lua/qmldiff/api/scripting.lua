-- What an entry point hands the engine, so that diffs can run scripts: a sandbox with the public objects in it.
local Sandbox = require("qmldiff.script.sandbox")
local nodes = require("qmldiff.api.node")
local toolkit = require("qmldiff.api.toolkit")

---@type Scripting
return {
  wrap = nodes.wrap,
  sandbox_of = function(owner, engine)
    if not owner.sandbox then
      owner.sandbox = Sandbox.new(function(sandbox)
        return toolkit.new(engine, owner, sandbox)
      end, engine.on_print)
    end
    return owner.sandbox
  end,
}
