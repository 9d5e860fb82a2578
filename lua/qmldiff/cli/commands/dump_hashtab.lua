-- qmldiff dump-hashtab
local console = require("qmldiff.cli.console")
local tables = require("qmldiff.hashing.tables")

---@class DumpHashtabCommand: Command
local command = { summary = "Print a hashtab's entries." }

local VERSION_KEY = "17607111715072197239"

function command.define(parser)
  parser:argument("hashtab", "The table to print, as lines of `<text> = <hash>`.")
end

function command.run(arguments)
  local hashtab = tables.open_argument(arguments.hashtab)
  if hashtab:version() then
    console.print(hashtab:version() .. " = " .. VERSION_KEY)
  end
  local texts, hashes = hashtab:entries()
  for index, text in ipairs(texts) do
    console.print(text .. " = " .. hashes[index])
  end
  return true
end

return command
