-- Builds spec/programs/viewer.cpp with Qt 5 or Qt 6, and resources of every kind, once for all specs.
local Workspace = require("spec.support.workspace")

local quote = Workspace.quote

local function qml(value)
  return ('import QtQml 2.2\nQtObject {\n    property string value: "%s"\n}\n'):format(value)
    .. ("// padding\n"):rep(40)
end

local function qrc(body)
  return "<RCC>" .. body .. "</RCC>"
end

local QTS = {
  [5] = {
    tools = "/usr/lib/qt5/bin/",
    compression = "zlib",
    compile_unit = "--resource=unit.qrc -o unit.cpp unit.qml",
    make_loader = "--resource-file-mapping=unit.qrc -o qmlcache_loader.cpp unit.qrc",
  },
  [6] = {
    tools = "/usr/lib/qt6/libexec/",
    compression = "zstd",
    compile_unit = "--resource-path /unit.qml -o unit.cpp unit.qml",
    make_loader = "--resource-name unit --resource unit.qrc -o qmlcache_loader.cpp /unit.qml",
  },
}

local function build(major)
  local qt = QTS[major]
  local space = Workspace.new({
    ["main.qml"] = qml("main"),
    ["german.qml"] = qml("german"),
    ["other.qml"] = qml("other"),
    ["unit.qml"] = qml("compiled"),
    ["late.qml"] = qml("late"),
    ["disk.qml"] = qml("disk"),
    ["empty.qml"] = "",
    ["main.qrc"] = qrc(
      '<qresource prefix="/ui/é𝄞"><file>other.qml</file></qresource><qresource><file>main.qml</file></qresource>'
        .. '<qresource lang="de"><file alias="main.qml">german.qml</file></qresource>'
    ),
    ["unit.qrc"] = qrc("<qresource><file>unit.qml</file></qresource>"),
    ["late.qrc"] = qrc("<qresource><file>late.qml</file></qresource>"),
    ["empty.qrc"] = qrc('<qresource><file>empty.qml</file><file alias="empty.js">empty.qml</file></qresource>'),
    ["dotted.qrc"] = qrc(
      '<qresource prefix="./a"><file>main.qml</file></qresource><qresource><file>late.qml</file></qresource>'
    ),
  })
  local script = [[set -e
    PATH=TOOLS:$PATH
    qmlcachegen COMPILE_UNIT && qmlcachegen MAKE_LOADER
    sed -i s/compiled/source/ unit.qml
    rcc --name main --compress-algo COMPRESSION --threshold 1 main.qrc -o main_data.cpp
    rcc --name unit_qmlcache --no-compress unit.qrc -o unit_data.cpp
    rcc --name late --no-compress --format-version 1 late.qrc -o late_data.cpp
    rcc --binary --compress-algo COMPRESSION --threshold 1 late.qrc -o late.rcc
    rcc --binary dotted.qrc -o dotted.rcc
    rcc --binary empty.qrc -o empty.rcc
    flags="-std=c++17 -fPIC $(pkg-config --cflags --libs QtMAJORQml)"
    g++ -shared late_data.cpp $flags -o late.so
    g++ -c unit.cpp qmlcache_loader.cpp $flags &
    g++ -c VIEWER main_data.cpp unit_data.cpp $flags
    wait
    g++ *.o $flags -o viewer]]
  local values = { MAJORQ = major .. "Q", VIEWER = quote(Workspace.project .. "/spec/programs/viewer.cpp") }
  for name, value in pairs(qt) do
    values[name:upper()] = value
  end
  space:run((script:gsub("QtMAJORQ", "Qt" .. values.MAJORQ):gsub("%u[%u_]+", values)))
  return space
end

local built = setmetatable({}, {
  __gc = function(self)
    for _, space in pairs(self) do
      local _ <close> = space
    end
  end,
})

return {
  qml = qml,
  built = function(major)
    built[major] = built[major] or build(major)
    return built[major]
  end,
}
