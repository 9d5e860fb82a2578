-- The parts of plain values, such as the `x` of a point. Qt 5's descriptions do not have them.
local value_types = {}

local POINT, SIZE, RECT = "x y", "width height", "x y width height left right top bottom"
local FONT = [[bold capitalization family hintingPreference italic kerning letterSpacing overline pixelSize pointSize
  preferShaping strikeout styleName underline weight wordSpacing contextFontMerging features preferTypoLineMetrics
  variableAxes]]

-- stylua: ignore
local PARTS = {
  point = POINT, QPoint = POINT, QPointF = POINT, vector2d = POINT, QVector2D = POINT,
  size = SIZE, QSize = SIZE, QSizeF = SIZE, rect = RECT, QRect = RECT, QRectF = RECT, font = FONT, QFont = FONT,
  vector3d = "x y z", QVector3D = "x y z", vector4d = "x y z w", QVector4D = "x y z w",
  int = "", real = "", double = "", float = "", qreal = "", bool = "", string = "", QString = "",
}

local PART_TYPES = { bold = "bool", italic = "bool", underline = "bool", strikeout = "bool", family = "string" }
PART_TYPES.pixelSize, PART_TYPES.pointSize, PART_TYPES.letterSpacing = "int", "real", "real"
PART_TYPES.x, PART_TYPES.y, PART_TYPES.width, PART_TYPES.height = "real", "real", "real", "real"

---@param member Member
---@param is_certain? boolean it surely is what is described
---@return QmlType? type whose members may be bound through it, as in `font.bold: true`
function value_types.of(member, is_certain)
  local described, parts = member.type and member.type(), not member.is_list and PARTS[member.type_name]
  if member.kind ~= "property" or not parts then
    return described
  end
  local function read()
    local members = {}
    for name in parts:gmatch("%S+") do
      members[name] = { kind = "property", name = name, type_name = PART_TYPES[name] }
    end
    -- A newer Qt's description may have more.
    local is_described = described and described.is_certain and parts ~= ""
    return { members = members, bases = { is_described and described or nil } }
  end
  return { name = member.type_name:gsub("^Q(%u%l+)F?$", string.lower), is_certain = is_certain, read = read }
end

return value_types
