-- Whether two ids are in one component. Qt wraps an object in a Component wherever its property wants
-- one, and we do not know Qt's types, so each step from an object up to its owner gets a likelihood.
local set_of = require("qmldiff.base.sets").of_words
local type_names = require("qmldiff.base.type_names")

local id_scopes = {}

---How an object stands to its owner: surely in the same component, probably so, perhaps, or not.
---@alias Tie "same"|"probably"|"perhaps"|"apart"

-- Qt's own types whose children are plain objects.
local CONTAINERS = set_of([[Item Rectangle Row Column Grid Flow RowLayout ColumnLayout GridLayout StackLayout
  FocusScope MouseArea Text Image Flickable ListView GridView Loader Window State Transition
  SequentialAnimation ParallelAnimation]])
local PLAIN_LISTS = set_of("children data resources states transitions transform")
local PARTS_OF_VIEWS = set_of("header footer highlight")
local REPEATERS = { "Repeater", "Repeater3D", "Instantiator", "DelegateModel", "DelegateChoice", "VisualDataModel" }

---@param type string
---@return boolean
local function repeats_its_child(type)
  for _, ending in ipairs(REPEATERS) do
    if type:sub(-#ending) == ending then
      return true
    end
  end
  return false
end

---@param name string of the property that an object is bound to
---@param owner_type string
---@return boolean
local function takes_component(name, owner_type)
  local lower = name:lower()
  if lower:find("delegate$") or lower:find("component$") then
    return true
  elseif name == "effect" then
    return owner_type == "layer"
  end
  return name == "layer.effect" or PARTS_OF_VIEWS[name] and owner_type:find("View$") ~= nil
end

---@param object CoreNode
---@param owner CoreNode
---@return Tie
local function tie_of(object, owner)
  local owner_type, list = owner:type() or "", object:parent() ~= owner and object:parent()
  local holder = list or object
  local kind, name = holder:kind(), holder:name()
  if kind == "component" or kind == "object" and type_names.is(owner, "Component") then
    return "apart"
  elseif kind == "on" or object:is_group() or type_names.is(object, "Component") then
    return "same"
  elseif kind == "property" then
    return type_names.last_part(type_names.of_items(holder:head().type)) == "Component" and "apart" or "same"
  elseif not name then
    if repeats_its_child(owner_type) then
      return "apart"
    end
    return CONTAINERS[owner_type] and "same" or "probably"
  elseif takes_component(name, owner_type) then
    return "apart"
  end
  return PLAIN_LISTS[name] and "same" or "perhaps"
end

id_scopes.tie_of = tie_of

local DOUBT = { same = 1, probably = 2, perhaps = 3, apart = 4 }

---The object that surely starts the id's component, or else the root object.
---@param id CoreNode an `id` binding
---@return CoreNode
function id_scopes.component_of(id)
  local object = assert(id:owner())
  local owner = object:owner()
  while owner and owner:type() and tie_of(object, owner) ~= "apart" do
    object, owner = owner, owner:owner()
  end
  return object
end

---The weakest tie on the way from one id to the other.
---@param first CoreNode
---@param second CoreNode
---@return Tie
function id_scopes.tie_between(first, second)
  local weakest = "same"
  local function climb(from, other)
    local object = from:owner()
    while not object:contains(other) do
      local owner = object:owner()
      local tie = tie_of(object, owner)
      if DOUBT[tie] > DOUBT[weakest] then
        weakest = tie
      end
      object = owner
    end
  end
  climb(first, second)
  climb(second, first)
  return weakest
end

return id_scopes
