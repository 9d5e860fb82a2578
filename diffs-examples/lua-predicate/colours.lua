qmldiff.predicate("lighter_than", function(node, limit)
  local red, green, blue = (node:value("color") or ""):match('^"#(%x%x)(%x%x)(%x%x)"$')
  return red and (tonumber(red, 16) + tonumber(green, 16) + tonumber(blue, 16)) / 3 > limit
end)

qmldiff.action("outline", function(node, colour)
  node:set("border.color", qmldiff.quote(colour))
end)
