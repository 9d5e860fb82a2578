qmldiff.action("set", function(node, name, value)
  node:set(name, tostring(value))
end)
