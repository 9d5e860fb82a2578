---@meta qmldiff.core
-- The module that src/bind/ implements, for readers and editors. This file is never loaded.
-- A position counts bytes from 1, and an offset from 0. Running out of memory raises an error.

---@class Pattern: userdata an LPeg pattern
---@operator add(Pattern|string|integer): Pattern
---@operator mul(Pattern|string|integer): Pattern
---@operator sub(Pattern|string|integer): Pattern
---@operator div(function|string|table): Pattern
---@operator pow(integer): Pattern
---@operator unm: Pattern
---@operator len: Pattern

---Why a text was refused. "Ink" is explained in engine/expanding/code.lua.
---@class Failure
---@field message string
---@field offset? integer where in that text, if it has a place
---@field ink? integer the same place, as a count of ink

---The nodes that an edit left, gaps included. If it left none, `last` is what precedes the hole.
---@class Range
---@field first? CoreNode
---@field last? CoreNode
---@field remarks? Failure[] what the new code has and Qt's JavaScript lacks

---A place among the members of `parent`. With no anchor, `before` means the end.
---@class Cursor
---@field parent CoreNode
---@field anchor? CoreNode
---@field before? boolean

---Which edit wrote each part of a text. A run is three numbers: the ink at which it starts, the number of the edit
---(0 for the file's own code), and how much ink of that edit's code comes before it. The first run starts at 0.
---@alias Runs integer[]

---The runs of some new code, or the number of the one edit that wrote all of it.
---@alias Origins integer|Runs

---What a property's declaration says before its name. For any other member, it is empty.
---@class Head
---@field type string as it is written, without layout
---@field type_offset integer in the member's text
---@field is_default? boolean
---@field is_readonly? boolean
---@field is_required? boolean
---@field is_final? boolean
---@field is_virtual? boolean
---@field is_override? boolean
---@field is_alias? boolean

---@class CoreDocument: userdata
---@field root fun(self): CoreNode the file: it holds the imports and the root object
---@field source fun(self): string the text that was parsed
---@field mark fun(self): integer a number for its present state
---@field seek fun(self, mark: integer) undoes or redoes edits until it is in that state
---@field changes fun(self, earlier: integer, later: integer): { kind: string, node: CoreNode, parent: CoreNode }[]
---@field namesakes_in_objects fun(self, below: CoreNode?): CoreNode[][] see src/qml/namesakes.h
---@field namesakes_in_file fun(self): CoreNode[][]
---@field insert fun(self, cursor: Cursor, code: string, origins: Origins?): Range?, Failure
---@field rewrite fun(self, node: CoreNode, code: string, origins: Origins?, of_nodes: integer?): Range?, Failure
---@field remove fun(self, node: CoreNode): Range?, Failure
---@field move fun(self, node: CoreNode, cursor: Cursor): Range?, Failure
---@field close fun(self)

---@alias MemberKind "binding"|"property"|"component"|"on"|"function"|"signal"|"enum"|"value"|"required"
---@alias NodeKind "document"|"gap"|"pragma"|"import"|"object"|MemberKind

---@class Filter
---@field word? string the node's name or its type
---@field member? string the name of one of its members
---@field value? string that member's compact value
---@field part? string some text that that member's value contains
---@field ordinal? integer it is the nth of its type in its owner, and any `word` is that type
---@field deep? boolean look inside objects
---@field lists? boolean look inside lists

---A word of some code, at a position in that text.
---@class Word
---@field word string
---@field at integer

---A name in JavaScript. The items of a use are the names that dots join to it.
---@class ScriptName: Word
---@field role "use"|"var"|"let"|"const"|"parameter"|"function"|"case"
---@field declaration? integer for a use of a local: the index of the name that declares it
---@field scope_at? integer for a declaration: where it can be seen
---@field scope_stop? integer
---@field is_shorthand? boolean as in `{ a }`
---@field is_called? boolean the last of its dotted names is
---@field is_assigned? boolean
---@field [integer] Word

---@class ScriptFault: Word
---@field kind "declared_twice"|"case_twice"|"stray_jump"|"stray_return"|"empty_const"
---@field earlier? integer

---@class Script
---@field names ScriptName[]
---@field remarks { at: integer, message: string }[] what Qt's JavaScript lacks, if it was read from a text
---@field stands_alone boolean it is a file that sees nothing of the QML that imports it

---@alias ScriptForm "statements"|"script"|"module"|"value"

---A part of some JavaScript. src/js/extents.h explains the kinds. Each operand comes after those inside it.
---@class CodeExtent
---@field kind "statement"|"body"|"value"|"operand"|"item"|"group"|"function_body"
---@field at integer
---@field stop integer
---@field operator_at? integer
---@field precedence? integer of that operator; a higher one binds more tightly

---@class ScriptToken: Word
---@field stop integer set by those who need it
---@field kind "word"|"number"|"string"|"regex"|"symbol"

---Every method but `is_attached` raises an error once the node has been removed.
---@class CoreNode: userdata
---@field is_attached fun(self): boolean
---@field kind fun(self): NodeKind
---@field is_group fun(self): boolean such as `anchors { }`
---@field name fun(self): string?
---@field type fun(self): string? set if it is an object, or has one as its value
---@field holds fun(self): ("file"|"members"|"elements"|"values")? what its children are
---@field parent fun(self): CoreNode? nil for the file
---@field owner fun(self): CoreNode? its parent or, in a list, the list's
---@field list_name fun(self): string? the name of the list that it is in
---@field first fun(self): CoreNode?
---@field last fun(self): CoreNode?
---@field next fun(self): CoreNode?
---@field previous fun(self): CoreNode?
---@field contains fun(self, other: CoreNode): boolean true for itself too
---@field members fun(self): CoreNode[]
---@field descendants fun(self): CoreNode[] all the nodes below it but the values of enums, in the order of the text
---@field member fun(self, name: string, lenient: boolean?): CoreNode? if lenient, `Behavior on x` is named `x`
---@field members_named fun(self, name: string): CoreNode[]
---@field member_equals fun(self, name: string, compact_value: string, lenient: boolean?): boolean
---@field member_contains fun(self, name: string, text: string, lenient: boolean?): boolean
---@field first_match fun(self, filter: Filter|string): CoreNode?
---@field next_match fun(self, filter: Filter|string, after: CoreNode): CoreNode?
---@field all_matches fun(self, filter: Filter|string): CoreNode[]
---@field nth_object fun(self, type: string, ordinal: integer): CoreNode? among its members, and those in its lists
---@field count_in_document fun(self, name: string, value: string?): integer? at most; nil until there is an index
---@field text fun(self): string
---@field tokens fun(self): string as `canonical` gives them, with no separators but \1 after each member
---@field script fun(self): Script? of a function or a value, by positions in its text; nil if it is not well-formed
---@field script_faults fun(self): ScriptFault[]? the same
---@field extents fun(self): CodeExtent[]? the same
---@field changed fun(self): CoreNode[] the nodes that an edit has made or changed, other than plain bindings
---@field aliases fun(self): CoreNode[] all below it
---@field has_value fun(self): boolean
---@field value fun(self): string?
---@field compact_value fun(self): string without comments and layout; for an object, its type
---@field value_offset fun(self): integer in its text; without a value, where one would go
---@field name_range fun(self): integer, integer offsets in its text
---@field annotations_size fun(self): integer
---@field lead fun(self): string the layout and comments before it
---@field trail fun(self): string the layout and comments after that, on its line
---@field indentation fun(self): string
---@field origin fun(self): integer the number of the edit that made it, or 0
---@field origins fun(self): Runs of its text
---@field head fun(self): Head
---@field source_position fun(self): integer in the parsed file, if its origin is 0
---@field line fun(self): integer in the document as it is now
---@field column fun(self): integer

---Where and how to search a stream. An index counts the tokens before a place, layout included.
---@class Scope
---@field from integer
---@field to integer
---@field all? boolean
---@field anchored? boolean the match must be the first thing after `from`
---@field lenient? boolean hidden tokens may take part

---The two indexes of each match in turn, and for a query also those of its captures, or -1.
---@class Matches
---@field passed_over? boolean a hidden dotted name would have matched
---@field [integer] integer

---Each edit returns the index after it, or nil and the limit that it passed.
---@class CoreStream: userdata
---@field count fun(self): integer
---@field token fun(self, index: integer): string, string the text and the kind of the token after the place
---@field whole_token fun(self, index: integer): string, string, integer as queries see it; the index after it
---@field significant fun(self): TokenList all tokens but layout, comments and each hidden `;`
---@field text fun(self, from: integer, to: integer): string
---@field take_doubt fun(self): string?, boolean of the latest edit's intent; whether it may have emptied a body
---@field finish fun(self): string, boolean its final text; whether an `if` or a loop has lost its body
---@field take_origins fun(self, runs: Runs, ink: integer) those of the text that it was opened on, so far into that
---@field set_origin fun(self, origin: integer) for the code of the next edits
---@field origins fun(self, from: integer, to: integer): Runs
---@field index_at fun(self, offset: integer): integer
---@field match fun(self, pattern: string, scope: Scope, dotted_hashes: integer[]?): Matches?, string
---@field query fun(self, query: Query, scope: Scope): Matches?, string
---@field insert fun(self, cursor: integer, code: string): integer?, string
---@field replace fun(self, from: integer, to: integer, code: string?): integer?, string
---@field put fun(self, from: integer, to: integer, text: string): integer?, string with no change of layout
---@field remove_until fun(self, cursor: integer, to: integer): integer?, string

---Hashes are decimal strings, because Lua's integers are signed. A bare key is one without its text.
---@class Hashtab: userdata
---@field get fun(self, hash: string): string?
---@field has_key fun(self, hash: string): boolean
---@field has_bare_keys fun(self): boolean
---@field hash_of fun(self, text: string): string? if the table has the text
---@field version fun(self): string?
---@field set_version fun(self, version: string): true?, string
---@field add fun(self, text: string, turn: integer?): true?, string see src/hashtab/table.h
---@field add_words fun(self, source: string, turn: integer?): true?, string
---@field count fun(self): integer
---@field common fun(self, other: Hashtab): Hashtab a bare key fits any text
---@field merge fun(self, other: Hashtab): true?, string
---@field entries fun(self): string[], string[] the texts and their hashes, sorted by hash
---@field collisions fun(self): string[], string[] the texts that lost their hash, and those hashes
---@field bytes fun(self): string its file

---Gathers the words of files, on two threads: see src/disk/word_collector.h.
---@class WordCollector: userdata
---@field add fun(self, path: string, turn: integer): true?, string
---@field finish fun(self, into: Hashtab): integer[]?, string the turns of the unreadable, or not plain UTF-8

---@class CoreRegex: userdata
---@field match fun(self, text: string): string[]? the groups, with the whole match at 0

---Offsets in a text, with an item for each parameter.
---@class Callable
---@field from integer inside the parentheses
---@field to integer
---@field body_from integer
---@field body_to integer
---@field arrow boolean
---@field parenthesised boolean
---@field braced boolean
---@field [integer] { from: integer, to: integer, name_from: integer, name_to: integer }

---A file or, without a text, a folder that must be new. A file takes the mode of `model`, if that exists.
---@alias NewEntry { path: string, text: Contents?, model: string?, sync: boolean? }

---A second thread that reads ahead and writes behind: see src/disk/io_thread.h.
---@class IoThread: userdata
---@field read_ahead fun(self, path: string) in the order in which they will be taken
---@field take fun(self, path: string): string|CoreDocument|nil if it is the next of those: its tree, or else its bytes
---@field order fun(self, entry: NewEntry)
---@field finish fun(self): true?, string, integer waits for the orders; which of them failed
---@field close fun(self) drops the orders that are left

---While it is open, Ctrl-C and its like wait.
---@class Hold: userdata
---@field is_interrupted fun(self): boolean

---@alias FileKind "file"|"folder"|"link"|"other"

---@class Core
---@field parse fun(source: string): CoreDocument?, Failure its JavaScript only has to balance
---@field parse_with_scripts fun(source: string): CoreDocument?, Failure its JavaScript is checked too
---@field stream fun(text: string): CoreStream?, string
---@field script_stream fun(text: string, is_module: boolean?): CoreStream?, string for a whole file of JavaScript
---@field node_stream fun(node: CoreNode, extent: Extent): CoreStream?, string
---@field read_block fun(block: Block): integer?, Failure sets its text and markers, and gives the position after it
---@field block_extent fun(block: Block): integer, integer the positions of its contents and of its closer
---@field block_position fun(block: Block, offset: integer): integer where in the diff that part of its text is
---@field block_dotted_hashes fun(block: Block): integer[] the two offsets of each hash of a dotted name
---@field hash_block fun(block: Block, words: Hashtab, reserved: Hashtab): string its contents, hashed
---@field hash fun(text: string): string
---@field is_keyword fun(word: string): boolean of QML, and so never hashed
---@field new_word_collector fun(): WordCollector
---@field new_hashtab fun(): Hashtab
---@field open_hashtab fun(path: string, only_regular: boolean): Hashtab?, string, integer? the damage's offset
---@field regex fun(instructions: table[], start: integer, slots: integer): CoreRegex see src/text/regex.h
---@field read_script fun(code: string, form: ScriptForm?): Script?, Failure the default is "statements"
---@field script_faults fun(code: string, form: ScriptForm?): ScriptFault[]?, Failure
---@field extents fun(code: string, form: ScriptForm?): CodeExtent[]?, Failure
---@field json_failure fun(text: string): Failure?
---@field script_tokens fun(code: string): ScriptToken[]
---@field pin fun(code: string): string
---@field compact fun(code: string): string without comments, and without layout outside strings
---@field canonical fun(code: string): string each token and a NUL, with the line breaks that matter
---@field uncomment fun(code: string): string a comment that held a line break leaves one
---@field reindent fun(code: string, indentation: string, line_ending: string?): string, boolean if it ends in `//...`
---@field ends_in_restricted_word fun(code: string): boolean such as `return`, which a line break would end
---@field ends_in_operand fun(code: string): boolean so that a `(` or `[` would go on from it
---@field snippet_kind fun(code: string): "statements"|"expression"|"fragment" see src/js/snippet.h
---@field foreign_character fun(code: string): integer? the position of a curly quote or the like
---@field callable fun(code: string): Callable? if the code starts with a function or an arrow
---@field member_callable fun(member: string): Callable? the same for a function, or a member's value
---@field ink fun(text: string): integer
---@field after_ink fun(text: string, ink: integer): integer the position of the ink that follows so much
---@field line_starts fun(text: string): integer[]
---@field characters fun(text: string, from: integer?, to: integer?): integer
---@field line_at fun(text: string, offset: integer): integer, integer its number, and the position of its start
---@field printable fun(text: string): string with `?` for control codes and, unless it is UTF-8, all that is not ASCII
---@field invalid_utf8 fun(text: string, offset: integer?): integer? the position of the first such byte
---@field read_file fun(path: string): string?, string
---@field read_file_or_pipe fun(path: string): string?, string
---@field file_kind fun(path: string): FileKind?, string through any link
---@field entry_kind fun(path: string): FileKind?, string of a link itself
---@field file_identity fun(path: string): string?, string the same for every name of one file
---@field change_of fun(path: string): integer, integer its time, in nanoseconds, and its size; zeros if it is missing
---@field real_path fun(path: string): string?, string
---@field split_path fun(path: string): string, string the folder, which is empty for a bare name, and the name
---@field list fun(folder: string): string[]?, table<string, FileKind>|string, string kinds or the reason; identity
---@field create fun(entry: NewEntry): true?, string
---@field new_io_thread fun(): IoThread
---@field send fun(path: string, text: string): true?, string to a device or a pipe
---@field rename fun(from: string, to: string): true?, string
---@field link fun(path: string, second_name: string): true?, string
---@field remove fun(path: string): true?, string a file, a link or an empty folder
---@field make_folder fun(path: string): true?, string
---@field hold_interrupts fun(): Hold
---@field process_id fun(): integer
---@field is_terminal fun(descriptor: integer): boolean
---@field with_budget fun(headroom: number, fn: function, ...): boolean, any, string?, integer? as pcall; chunk, line
---@field budgeted fun(name: "find"|"match"|"gmatch"|"gsub", original: function): function one that the budget can stop
---@field less_than fun(a: any, b: any): boolean as a call, which the budget sees
---@field spend fun(instructions: number) charges the running script for work that the hook cannot see
local core = {}

return core
