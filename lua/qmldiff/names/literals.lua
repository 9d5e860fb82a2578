-- Which literals Qt takes for which types of property.
local core = require("qmldiff.core")
local set_of = require("qmldiff.base.sets").of_words

local literals = {}

-- The colour keywords of SVG 1.1.
local COLOURS =
  set_of([[aliceblue antiquewhite aqua aquamarine azure beige bisque black blanchedalmond blue blueviolet brown
  burlywood cadetblue chartreuse chocolate coral cornflowerblue cornsilk crimson cyan darkblue darkcyan darkgoldenrod
  darkgray darkgreen darkgrey darkkhaki darkmagenta darkolivegreen darkorange darkorchid darkred darksalmon darkseagreen
  darkslateblue darkslategray darkslategrey darkturquoise darkviolet deeppink deepskyblue dimgray dimgrey dodgerblue
  firebrick floralwhite forestgreen fuchsia gainsboro ghostwhite gold goldenrod gray green greenyellow grey honeydew
  hotpink indianred indigo ivory khaki lavender lavenderblush lawngreen lemonchiffon lightblue lightcoral lightcyan
  lightgoldenrodyellow lightgray lightgreen lightgrey lightpink lightsalmon lightseagreen lightskyblue lightslategray
  lightslategrey lightsteelblue lightyellow lime limegreen linen magenta maroon mediumaquamarine mediumblue mediumorchid
  mediumpurple mediumseagreen mediumslateblue mediumspringgreen mediumturquoise mediumvioletred midnightblue mintcream
  mistyrose moccasin navajowhite navy oldlace olive olivedrab orange orangered orchid palegoldenrod palegreen
  paleturquoise palevioletred papayawhip peachpuff peru pink plum powderblue purple red rosybrown royalblue saddlebrown
  salmon sandybrown seagreen seashell sienna silver skyblue slateblue slategray slategrey snow springgreen steelblue tan
  teal thistle tomato transparent turquoise violet wheat white whitesmoke yellow yellowgreen]])
local HEX_LENGTHS = { [3] = true, [6] = true, [8] = true, [9] = true, [12] = true }

---@alias Literal "a whole number"|"a number"|"a string"|"a colour"|"true or false"

---What each plain type wants.
---@type table<string, Literal>
-- stylua: ignore
literals.WANTED = {
  int = "a whole number", real = "a number", double = "a number", float = "a number", qreal = "a number",
  bool = "true or false", string = "a string", QString = "a string", url = "a string", QUrl = "a string",
  color = "a colour", QColor = "a colour",
}

---@param text string
---@return boolean
local function may_be_colour(text)
  local digits = text:match("^#(%x*)$")
  if digits then
    return HEX_LENGTHS[#digits] == true
  end
  return text:find("\\", 1, true) ~= nil or COLOURS[text:lower():gsub("%s", "")] == true
end

---@param value string
---@return table<Literal, boolean>? kinds all that it is, if it is one literal
function literals.kinds_of(value)
  local tokens = #value < 200 and core.script_tokens((value:gsub("^%-%s*%f[%d]", ""))) or {}
  local token = tokens[1]
  if not token or tokens[2] then
    return nil
  elseif token.kind == "number" then
    local number = tonumber(token.word)
    return { ["a number"] = true, ["a whole number"] = not number or number % 1 == 0 }
  elseif token.kind == "string" and not token.word:find("^`") then
    return { ["a string"] = true, ["a colour"] = may_be_colour(token.word:sub(2, -2)) }
  elseif token.word == "true" or token.word == "false" then
    return { ["true or false"] = true }
  end
  return nil
end

return literals
