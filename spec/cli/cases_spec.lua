-- Runs spec/cases/*.cases. A case is `=== title` and sections `-- head`: input files, `options`,
-- `hashtab`, `exact FILE` (the output, byte for byte), and expressions that `stdout`, `stderr` or,
-- under `fails`, the errors must match.
local Regex = require("qmldiff.syntax.regex")
local Workspace = require("spec.support.workspace")

local function read_cases(path)
  local cases, section = {}, nil
  for line in io.lines(path, "L") do
    local title, head = line:match("^=== (.*)\n"), line:match("^%-%- (.*)\n")
    if title then
      cases[#cases + 1] = { title = title }
    elseif head then
      section = {
        head = head:gsub(" %(.*%)$", ""),
        crlf = head:find("%(.*crlf"),
        text = head:find("%(.*bom") and "\u{FEFF}" or "",
      }
      table.insert(cases[#cases], section)
    else
      section.text = section.text .. (section.crlf and line:gsub("\n", "\r\n") or line)
    end
  end
  return cases
end

local function assert_printed(expression, printed)
  local flags, rest = expression:match("^%(%?(%l+)%)(.*)")
  local posix = (rest or expression):gsub("\\b", ""):gsub("\\n", "\n"):gsub("%.%*", "[^\n]*")
  assert(assert(Regex.new(posix, flags ~= nil)):test(printed), ("no /%s/ in:\n%s"):format(expression, printed))
end

local function prepare(space, case)
  local options, fails = "", false
  for _, section in ipairs(case) do
    local head, text = section.head, section.text
    if head == "options" then
      options = options .. " " .. text:gsub("\n", " ")
    elseif head == "hashtab" then
      local records = {}
      for key, word in text:gmatch("(%d+) ([^\n]*)") do
        records[#records + 1] = { key, word }
      end
      space:write("hashtab", Workspace.hashtab(records))
      options = options .. " --hashtab hashtab"
    elseif head:find("%.") and not head:find("^exact ") then
      space:write((head:find("%.qmd$") or head:find("%.lua$")) and head or "qml/" .. head, text)
    end
    fails = fails or head == "fails"
  end
  return options, fails
end

for _, path in ipairs(Workspace.glob("spec/cases/*.cases")) do
  describe(path, function()
    for _, case in ipairs(read_cases(path)) do
      it(case.title, function()
        local space <close> = Workspace.new()
        local options, fails = prepare(space, case)
        local result = space:shell("qmldiff apply-diffs" .. options .. " qml out *.qmd")
        assert.equal(fails and 1 or 0, result.status, result.err)
        assert(not fails or space:files("out") == "", "it failed, yet wrote files")
        for _, section in ipairs(case) do
          local kind, name = section.head:match("^(%a+) ?(.*)")
          if kind == "exact" then
            assert.equal(section.text, space:read("out/" .. name))
          elseif name == "" and (kind == "fails" or kind == "stdout" or kind == "stderr") then
            for expression in section.text:gmatch("[^\n]+") do
              assert_printed(expression, kind == "stdout" and result.out or result.err)
            end
          end
        end
      end)
    end
  end)
end
