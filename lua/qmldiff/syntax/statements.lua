-- One row for each statement. The parser and its messages, the printer, `hash-diffs`, `check`, `bundle`, `port`,
-- the language server and the editors' keywords all work from these. docs/design.md shows how to add one.
local statements = {}

---@class Statement: Place
---@field op string
---@field at integer
---@field stop integer the position after it, or after its head if it has a body
---@field operand_at? integer where its path, name or version is written
---@field path string
---@field name string
---@field new_name string
---@field own_file string what a BRING takes, relative to its diff
---@field file? Source that file, in one of a mod's items
---@field by? string the .rcc or .qrr that such an item comes from, if no statement has made it
---@field index string an argument's position
---@field tree Tree
---@field before? boolean
---@field block? Block
---@field slot? string
---@field template? string
---@field parent? string the template that a template extends
---@field defaults? Block
---@field pattern? StreamPattern
---@field limit? StreamPattern
---@field words (string|Quoted)[] of an import
---@field call Call
---@field body? Body
---@field closed_at? integer the position of its END
---@field closed_stop? integer and that after the word which follows
---@field pin? Pin
---@field text string of an INFO or an ERROR
---@field tests? BranchTest[] of a branch that has a condition
---@field missing? MissingHash a branch's first unknown hash, which is an error only if it is taken
---@field chain? Branch[] set for a branch

---The `;pin:...` of a statement. Its place is that of the digits.
---@class Pin: Place
---@field digits string

---The statements of a block. A fault in how they nest is kept until the block runs, because
---published mods hold faulty blocks for files that are never loaded.
---@class Body
---@field fault? { place: Place, message: string, note: Note? }
---@field is_damaged? boolean a statement of it could not be read
---@field [integer] Statement

---A block, a query, or whatever was located last.
---@alias StreamPattern Block|QueryText|"located"

---@alias ScopeName "file"|"tree"|"slot"|"stream"

---What a selector is for, which decides when a bare name matches. A statement acts on the first
---"member" through which it matches, and for the other purposes on all the matches.
---@alias Purpose "member"|"enter"|"copy"|"remove"

---What a statement takes away: all that its selector finds, or only the "type" of that; the "value"
---of the member that it names; or the "code" that its body edits. A pin covers this, and `port` calls
---it a conflict if an update has changed it.
---@alias Destroys "subject"|"type"|"value"|"code"|"nothing"

---A row, as it is written.
---@class Row
---@field op string
---@field words string the keywords that start it
---@field rest? string the keywords and the `<operands>` of syntax/grammar.lua that follow; `[...]` is optional
---@field within string the names of the scopes in which it may stand
---@field help? string
---@field purpose? Purpose "member" unless the row says
---@field destroys? Destroys "subject" unless the row says
---@field in_original? boolean the original has it
---@field cursor? "needs"|"sets"
---@field holds? ScopeName|"same" what its block holds; "same" for more statements of the scope around it
---@field ends? string the words that may follow END to close the block, the usual one first
---@field may_stay_open? boolean the end of the block around it closes it too
---@field outermost? boolean it may not stand inside a "same" block, other than a branch
---@field narrows_roots? boolean it acts on the roots in which its selector matches
---@field surrounds? boolean its code is JavaScript that goes round the member which it names
---@field is_branch? boolean

---A row with its defaults.
---@class Form: Row
---@field first_word string
---@field purpose Purpose
---@field destroys Destroys

local ANYWHERE = "file tree stream slot"

---Of the forms that share a first word, the first that fits is taken. The commonest words come first.
---@type Row[]
-- stylua: ignore
local ROWS = {
  { op = "traverse", words = "TRAVERSE", rest = "<tree>", within = "tree", in_original = true,
    purpose = "enter", destroys = "nothing", holds = "same", ends = "TRAVERSE", may_stay_open = true,
    help = "Goes into the objects that the selector matches." },
  { op = "locate_all", words = "LOCATE", rest = "<side> <all>", within = "tree stream", in_original = true,
    destroys = "nothing", cursor = "sets", help = "Puts the cursor at the start or the end." },
  { op = "locate_code", words = "LOCATE", rest = "<side> <pattern>", within = "stream", in_original = true,
    destroys = "nothing", cursor = "sets", help = "Puts the cursor beside the next match." },
  { op = "locate", words = "LOCATE", rest = "<side> <tree>", within = "tree", in_original = true,
    destroys = "nothing", cursor = "sets", help = "Puts the cursor beside a member." },
  { op = "insert_argument", words = "INSERT ARGUMENT", rest = "<name> AT <index>", within = "stream",
    in_original = true, destroys = "nothing", help = "Adds a parameter, at a position counted from 0." },
  { op = "insert", words = "INSERT", rest = "<content>", within = "tree stream slot", in_original = true,
    destroys = "nothing", cursor = "needs", help = "Adds code at the cursor." },
  { op = "affect_rebuild", words = "AFFECT REBUILD", rest = "<target>", within = "file", in_original = true,
    destroys = "code", holds = "stream", ends = "REBUILD REDEFINE", help = "Edits any file as a stream of tokens." },
  { op = "affect", words = "AFFECT", rest = "<target>", within = "file", in_original = true,
    destroys = "nothing", holds = "tree", ends = "AFFECT SLOT TEMPLATE", help = "Edits a QML file." },
  { op = "rebuild", words = "REBUILD", rest = "<step>", within = "tree", in_original = true,
    destroys = "code", holds = "stream", ends = "REBUILD REDEFINE",
    help = "Edits a function's body, or a value, as a stream of tokens." },
  { op = "redefine", words = "REDEFINE", rest = "<step>", within = "tree", in_original = true,
    destroys = "code", holds = "stream", ends = "REDEFINE REBUILD",
    help = "Edits a whole member as a stream of tokens." },
  { op = "replace_code", words = "REPLACE", rest = "<pattern> [UNTIL <limit>] WITH <content>", within = "stream",
    in_original = true, cursor = "needs", help = "Replaces every match after the cursor." },
  { op = "replace", words = "REPLACE", rest = "<tree> WITH <content>", within = "tree", in_original = true,
    cursor = "sets", help = "Replaces a whole member." },
  { op = "remove_argument", words = "REMOVE ARGUMENT", rest = "<name> AT <index>", within = "stream",
    in_original = true, help = "Removes a parameter." },
  { op = "remove_rest", words = "REMOVE UNTIL END", within = "stream", in_original = true,
    cursor = "needs", help = "Removes all that follows the cursor." },
  { op = "remove_until", words = "REMOVE UNTIL", rest = "<pattern>", within = "stream", in_original = true,
    cursor = "needs", help = "Removes from the cursor up to the next match." },
  { op = "remove_code", words = "REMOVE", rest = "<pattern>", within = "stream", in_original = true,
    cursor = "needs", help = "Removes the code at the cursor." },
  { op = "remove", words = "REMOVE", rest = "<step>", within = "tree", in_original = true,
    purpose = "remove", help = "Removes every member that matches." },
  { op = "rename_argument", words = "RENAME", rest = "ARGUMENT <name> AT <index> TO <new_name>", within = "stream",
    in_original = true, destroys = "nothing", help = "Renames a parameter, but not its uses." },
  { op = "rename", words = "RENAME", rest = "<tree> TO <new_name>", within = "tree", in_original = true,
    destroys = "nothing", cursor = "sets", help = "Renames a member, but not its uses." },
  { op = "import", words = "IMPORT", rest = "<import>", within = "tree", in_original = true,
    destroys = "nothing", outermost = true, help = "Adds an import: a module, a version, and perhaps an alias." },
  { op = "assert", words = "ASSERT", rest = "<tree>", within = "tree", in_original = true,
    destroys = "nothing", narrows_roots = true, help = "Keeps the current objects that have a match." },
  { op = "replicate", words = "REPLICATE", rest = "<tree>", within = "tree", in_original = true,
    purpose = "copy", destroys = "nothing", cursor = "needs", holds = "same", ends = "REPLICATE",
    help = "Copies a member, edits the copy, and puts it at the cursor." },
  { op = "run", words = "RUN", rest = "<call>", within = "tree", help = "Calls a script's action." },
  { op = "set", words = "SET", rest = "<member> TO <content>", within = "tree", destroys = "value",
    help = "Gives a member a value, and adds it if need be." },
  { op = "hook", words = "HOOK", rest = "<member> <side> <content>", within = "tree", destroys = "nothing",
    surrounds = true, help = "Runs code before or after a function or a handler, and keeps the old code." },
  { op = "wrap", words = "WRAP", rest = "<member> WITH <block>", within = "tree", destroys = "nothing",
    surrounds = true, help = "Makes a new value from the old one, which `~{old}~` stands for." },
  { op = "move", words = "MOVE", rest = "<tree>", within = "tree", purpose = "copy", destroys = "nothing",
    cursor = "needs", help = "Moves a member to the cursor." },
  { op = "retype", words = "RETYPE", rest = "<tree> TO <new_name>", within = "tree", purpose = "enter",
    destroys = "type", help = "Changes an object's type." },
  { op = "if", words = "IF", rest = "<condition>", within = ANYWHERE, destroys = "nothing", holds = "same",
    ends = "IF", is_branch = true, help = "Runs statements only if the condition holds." },
  { op = "elif", words = "ELIF", rest = "<condition>", within = ANYWHERE, destroys = "nothing", holds = "same",
    ends = "IF", is_branch = true, help = "Runs statements if the condition holds and no earlier branch has run." },
  { op = "else", words = "ELSE", rest = "<further_test>", within = ANYWHERE, destroys = "nothing", holds = "same",
    ends = "IF", is_branch = true, help = "Runs statements if no earlier branch has." },
  { op = "info", words = "INFO", rest = "<text>", within = "file tree stream", destroys = "nothing",
    help = "Writes a line to the log." },
  { op = "error", words = "ERROR", rest = "<text>", within = "file tree stream", destroys = "nothing",
    help = "Makes this mod fail, with that reason." },
  -- Only syntax/nesting.lua makes this one, where a TRAVERSE and an IF overlap.
  { op = "end_traverse", words = "END TRAVERSE", within = "", in_original = true, destroys = "nothing",
    cursor = "sets" },
  { op = "require", words = "REQUIRE", rest = "<file>", within = "file", destroys = "nothing",
    help = "Fails unless that mod is loaded, and works." },
  { op = "bring", words = "BRING", rest = "<target> FROM <own_file>", within = "file", destroys = "nothing",
    help = "Adds a file or a folder of the mod's own to the program's resources." },
  { op = "slot", words = "SLOT", rest = "<slot>", within = "file", in_original = true, destroys = "nothing",
    holds = "slot", ends = "SLOT AFFECT TEMPLATE", help = "Adds code to a slot, which any mod may read." },
  { op = "template", words = "TEMPLATE", rest = "<name> [EXTENDS <parent>] [DEFAULTS <defaults>] <block>",
    within = "file", in_original = true, destroys = "nothing", help = "Defines code with parameters." },
  { op = "version", words = "VERSION", rest = "<version>", within = "file", in_original = true,
    destroys = "nothing", help = "Names a firmware that the diff is for. It is skipped on others." },
  { op = "external", words = "LOAD EXTERNAL", rest = "<file>", within = "file", in_original = true,
    destroys = "nothing", help = "Hands a file to the host's loader." },
  { op = "lua", words = "LOAD LUA", rest = "<script>", within = "file", destroys = "nothing",
    help = "Runs a script, which may register predicates and actions." },
  { op = "load", words = "LOAD", rest = "<file>", within = "file", in_original = true, destroys = "nothing",
    help = "Reads another diff here." },
}

statements.FORMS = ROWS --[[@as Form[] ]]

---@type table<string, Form>
statements.FORM_OF = {}

for _, form in ipairs(statements.FORMS) do
  form.purpose, form.destroys = form.purpose or "member", form.destroys or "subject"
  form.first_word = form.words:match("%u+")
  statements.FORM_OF[form.op] = form
end

-- The keywords inside operands.
local OTHER_KEYWORDS = "AFTER ALL AND BEFORE DIFF EXISTS FILE HAS LOCATED MATCHES NOT OR QUERY STREAM"

---Every word that the grammar takes as a keyword somewhere, reserved or not.
---@return table<string, boolean>
function statements.keywords()
  local texts, keywords = { OTHER_KEYWORDS }, {}
  for _, form in ipairs(statements.FORMS) do
    table.insert(texts, form.words .. " " .. (form.rest or ""))
  end
  for word in table.concat(texts, " "):gmatch("%u+") do
    keywords[word] = true
  end
  return keywords
end

---Whether it is an ELIF or an ELSE.
---@param op string
---@return boolean
function statements.continues_chain(op)
  return op == "elif" or op == "else"
end

---@param statement Statement
---@return boolean
function statements.affects_file(statement)
  return statement.op == "affect" or statement.op == "affect_rebuild"
end

return statements
