-- A page that the specs of an author's tools edit.
local PAGE = [[
import QtQuick 2.15

Page {
    id: page
    title: "Notes"
    header: Bar { height: 40 }
    states: [ State { name: "open" }, State { name: "shut" } ]
    Column {
        Button { text: "Save"; width: 80 }
        Button { text: "Quit"; width: 300 }
        Gap { }
        Gap { }
        Label { id: status }
    }
    function save(name) {
        const file = store.open(name)
        if (!file) {
            status.text = "failed"
            return false
        }
        file.write(page.contents, options.encoding)
        file.close()
        return true
    }
}
]]

local function edited(from, to)
  local at, stop = PAGE:find(from, 1, true)
  return PAGE:sub(1, at - 1) .. to .. PAGE:sub(stop + 1)
end

return { PAGE = PAGE, edited = edited }
