-- For each rule of imports: a mod that Qt refuses, a near twin that it takes, and what is said.
-- spec/cli/names_spec.lua puts them to `check`, spec/host to the library, and spec/system/names_spec.lua to Qt.
local function importing(words)
  return "AFFECT /m.qml IMPORT " .. words .. " END AFFECT"
end

local function first(code)
  return "AFFECT REBUILD /m.qml LOCATE BEFORE ALL INSERT { " .. code .. "; } END REBUILD"
end

return {
  FILE = 'import QtQuick 2.15\nimport QtQuick 2.15 as Quick\nimport "a.js" as Tools\nItem { }\n',
  { importing("QtQuick 2.15 own"), importing("QtQuick 2.15 Own"), "`own` does not start in upper case" },
  { importing("QtQuick 2.15 _Own"), importing("QtQuick 2.15 Éa"), "`_Own` does not start in upper case" },
  { importing("QtQuick 2.15 Qt"), importing("QtQuick 2.15 Qt5"), "`Qt` is reserved" },
  { importing('"b.js"'), importing('"b.js" Own'), "`b.js` is imported without a qualifier" },
  { importing('"b.js" Tools'), importing('"a.js" Again'), "shares the qualifier `Tools`" },
  { importing('"b.js" Quick'), importing('"." Quick'), "shares the qualifier `Quick`" },
  { importing('"." Tools'), importing('"." Own'), "shares the qualifier `Tools`" },
  { first("import QtQuick 2.15 as Tools"), first('import "b.js" as Own'), "shares the qualifier `Tools`" },
}
