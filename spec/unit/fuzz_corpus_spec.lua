-- The fuzzers' seeds, and the inputs with which they have found faults.
local Workspace = require("spec.support.workspace")
local targets = require("fuzz.targets")

describe("the fuzz corpus", function()
  for _, path in ipairs(Workspace.glob("fuzz/corpus/*/*")) do
    it(path, function()
      assert.has_no_error(function()
        targets[path:match("corpus/(.-)/")](Workspace.slurp(path))
      end)
    end)
  end
end)
