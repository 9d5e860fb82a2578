-- Runs inside Neovim: opens mod.qmd, tries each feature through its client, and prints what came of it.
-- luacheck: globals vim
local function say(name, value)
  io.stdout:write(name, ": ", tostring(value), "\n")
end

local function ask(method, line, column, more)
  vim.api.nvim_win_set_cursor(0, { line, column })
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 30000))
  return answer.result
end

local function await_diagnostics(count)
  vim.wait(30000, function()
    return #vim.diagnostic.get(0) == count
  end)
  return vim.diagnostic.get(0)
end

local function syntax_at(line, text)
  return vim.fn.synIDattr(vim.fn.synID(line, vim.fn.getline(line):find(text, 1, true), true), "name")
end

vim.cmd("edit report.qmd")
say("quarto", vim.bo.filetype == "qmldiff")
vim.cmd("edit mod.qmd")
say("type", vim.bo.filetype)
say("syntax", table.concat({ syntax_at(1, "AFFECT"), syntax_at(4, "property"), syntax_at(5, "END") }, " "))

local settings = { qmldiff = { root = "qml" } }
local client =
  vim.lsp.start_client({ cmd = { vim.env.QMLDIFF, "lsp" }, init_options = settings, root_dir = vim.fn.getcwd() })
vim.lsp.buf_attach_client(0, client)
local found = await_diagnostics(1)[1]
say("diagnostic", ("%d:%d %s"):format(found.lnum, found.col, found.message))

local line = { start = { line = 2, character = 0 }, ["end"] = { line = 2, character = 0 } }
local fix = ask("codeAction", 3, 0, { range = line, context = { diagnostics = {} } })[1]
vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
say("fixed", vim.fn.getline(3) .. " " .. #await_diagnostics(0))

say("hover", ask("hover", 2, 22).contents.value:match("Row[^\n]*"))
local offered = ask("completion", 3, #vim.fn.getline(3) - #"pen").items
for _, item in ipairs(offered) do
  if item.label:find("^Button") then
    say("completion", item.label)
  end
end
say("symbol", ask("documentSymbol", 1, 0)[1].children[1].name)
vim.lsp.util.jump_to_location(ask("definition", 3, #vim.fn.getline(3) - 1)[1], "utf-16")
say("definition", vim.fn.expand("%:t") .. ":" .. vim.fn.line("."))
