-- One firmware has its own Button, and the next uses Qt's. The same mapping serves both ways.
local S = qmldiff.shape
local label, flat = S.var("label"), "flat"

local buttons = qmldiff.mapping(
  S.open("Button", { label = label, kind = S.optional('"flat"', flat) }, "others"),
  S.open("Controls.Button", { text = label, flat = S.optional("true", flat) }, "others")
)

qmldiff.action("to_controls", function(node)
  buttons:apply(node)
end)

qmldiff.action("from_controls", function(node)
  buttons:reverse():apply(node)
end)
