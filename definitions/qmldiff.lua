---@meta qmldiff
-- The types of the public API, for lua-language-server. docs/lua-api.md describes the API in full.

---@class qmldiff.Diagnostic
---@field severity "error"|"warning"
---@field message string
---@field notes { message: string, file: string?, line: integer?, column: integer? }[]
---@field file? string
---@field line? integer
---@field column? integer

---@alias qmldiff.Detail qmldiff.Diagnostic|qmldiff.Diagnostic[] the error of a failure, or the warnings of a success

---The captures of the query are fields too.
---@class qmldiff.TokenMatch
---@field text string
---@field from integer
---@field to integer
---@field line integer
---@field column integer
---@field [string] any

---@class qmldiff.Tokens
---@field [integer] { text: string, kind: string, line: integer, column: integer }
---@field text fun(self: qmldiff.Tokens): string
---@field find fun(self: qmldiff.Tokens, query: string, start?: integer): qmldiff.TokenMatch?
---@field gmatch fun(self: qmldiff.Tokens, query: string): fun(): qmldiff.TokenMatch?
---@field gsub fun(self: qmldiff.Tokens, query: string, replacement: string|function): string, integer

---@alias qmldiff.ReferenceKind "local"|"parameter"|"member"|"root"|"id"|"outer"|"import"|"type"|"global"|"unknown"

---@class qmldiff.Reference
---@field name string
---@field line integer
---@field column integer
---@field kind qmldiff.ReferenceKind
---@field target? qmldiff.Node the declaration
---@field owner? qmldiff.Node the object whose member it is
---@field is_injected boolean it is a signal's parameter, which the handler does not declare
---@field is_certain boolean nothing that is unknown could give the name another meaning
---@field replace fun(self: qmldiff.Reference, code: string)

---@class qmldiff.CodeMatch
---@field text string
---@field line integer
---@field column integer
---@field captures table<string, string>

---@alias qmldiff.Replacement string|fun(match: qmldiff.CodeMatch): string|false|nil

---@class qmldiff.Node
---@field kind "object"|"binding"|"property"|"component"|"on"|"function"|"signal"|"enum"|"value"|"required"|"import"|"pragma"
---@field type? string
---@field name? string
---@field id? string
---@field parent? qmldiff.Node
---@field line integer
---@field column integer
---@field origin? { file: string, line: integer, column: integer } the statement that made it
---@field value fun(self: qmldiff.Node, name?: string): string? the code of that member's value, or of its own
---@field text fun(self: qmldiff.Node): string
---@field tokens fun(self: qmldiff.Node): qmldiff.Tokens
---@field members fun(self: qmldiff.Node): qmldiff.Node[]
---@field descendants fun(self: qmldiff.Node): qmldiff.Node[] every member below it, in the order of the text
---@field select fun(self: qmldiff.Node, selector: string): qmldiff.Node[]
---@field is fun(self: qmldiff.Node, type: string): boolean whether its type is that one, or derives from it
---@field parameters fun(self: qmldiff.Node): string[] those of a function, a signal or a handler
---@field references fun(self: qmldiff.Node): qmldiff.Reference[] the names that its code uses
---@field uses fun(self: qmldiff.Node): qmldiff.Reference[] the names in the document that mean it
---@field find fun(self: qmldiff.Node, pattern: string): qmldiff.CodeMatch[]
---@field rewrite fun(self: qmldiff.Node, pattern: string, replacement: qmldiff.Replacement): integer
---@field insert fun(self: qmldiff.Node, code: string, index?: integer): qmldiff.Node, ...: qmldiff.Node
---@field replace fun(self: qmldiff.Node, code: string): qmldiff.Node, ...: qmldiff.Node
---@field remove fun(self: qmldiff.Node)
---@field rename fun(self: qmldiff.Node, name: string)
---@field move fun(self: qmldiff.Node, parent: qmldiff.Node, index?: integer)
---@field set fun(self: qmldiff.Node, name: string, code: string): qmldiff.Node
---@field set_value fun(self: qmldiff.Node, code: string): qmldiff.Node
---@field hook fun(self: qmldiff.Node, where: "before"|"after", code: string)
---@field wrap fun(self: qmldiff.Node, code: string) `~{old}~` in the code stands for the old value

---@alias qmldiff.Change { kind: "insert"|"remove"|"change", node: qmldiff.Node, parent: qmldiff.Node? }
---@alias qmldiff.Observer fun(changes: qmldiff.Change[], cause: "edit"|"undo"|"redo")

---`tostring` gives its text.
---@class qmldiff.Document
---@field root qmldiff.Node
---@field select fun(self: qmldiff.Document, selector: string): qmldiff.Node[]
---@field imports fun(self: qmldiff.Document): { module: string?, path: string?, version: string?, alias: string? }[]
---@field import fun(self: qmldiff.Document, module: string, version?: string, alias?: string)
---@field apply fun(self: qmldiff.Document, statements: string, name?: string): true?, qmldiff.Detail
---@field tokens fun(self: qmldiff.Document): qmldiff.Tokens
---@field instances fun(self: qmldiff.Document, template: string): qmldiff.Node[]
---@field undo fun(self: qmldiff.Document): boolean
---@field redo fun(self: qmldiff.Document): boolean
---@field transaction fun(self: qmldiff.Document, edits: fun(document: qmldiff.Document): ...): ...
---@field observe fun(self: qmldiff.Document, observer: qmldiff.Observer): fun() the result stops the observer

---@class qmldiff.Project
---@field files fun(self: qmldiff.Project): string[]
---@field open fun(self: qmldiff.Project, path: string): qmldiff.Document?, qmldiff.Diagnostic?
---@field save fun(self: qmldiff.Project): string[]?, qmldiff.Diagnostic?

---@class qmldiff.Hashtab
---@operator len: integer
---@field get fun(self: qmldiff.Hashtab, hash: string): string?
---@field version fun(self: qmldiff.Hashtab): string?
---@field hash_diff fun(self: qmldiff.Hashtab, text: string): string?, qmldiff.Diagnostic?
---@field revert_diff fun(self: qmldiff.Hashtab, text: string): string?, qmldiff.Diagnostic?
---@field save fun(self: qmldiff.Hashtab, path: string): true?, qmldiff.Diagnostic?

---@class qmldiff.Engine
---@field load fun(self: qmldiff.Engine, path: string): true?, qmldiff.Detail, qmldiff.Diagnostic[]?
---@field load_string fun(self: qmldiff.Engine, text: string, name?: string): true?, qmldiff.Detail
---@field load_hashtab fun(self: qmldiff.Engine, hashtab: string|qmldiff.Hashtab): true?, qmldiff.Detail
---@field patch fun(self: qmldiff.Engine, path: string, source: string): string?, qmldiff.Detail
---@field patch_tree fun(self: qmldiff.Engine, root: string, destination?: string): table<string, string>?, qmldiff.Detail
---@field affected fun(self: qmldiff.Engine): string[]
---@field parse fun(self: qmldiff.Engine, source: string, path?: string): qmldiff.Document?, qmldiff.Diagnostic?
---@field predicate fun(self: qmldiff.Engine, name: string, test: fun(node: qmldiff.Node, ...): any)
---@field action fun(self: qmldiff.Engine, name: string, edit: fun(node: qmldiff.Node, ...))
---@field macro fun(self: qmldiff.Engine, name: string, value: string|function)
---@field tokens fun(self: qmldiff.Engine, text: string): qmldiff.Tokens

---@class qmldiff.EngineOptions
---@field version? string
---@field hashtab? string|qmldiff.Hashtab
---@field keep_going? boolean
---@field on_external? fun(path: string)
---@field on_print? fun(text: string)

---@alias qmldiff.ParseOptions { name: string?, hashtab: string|qmldiff.Hashtab|nil }

---@class qmldiff.Shape
---@alias qmldiff.AnyShape qmldiff.Shape|string|number|boolean

---@class qmldiff.Shapes
---@field var fun(name: string): qmldiff.Shape
---@field value fun(code: string): qmldiff.Shape
---@field one_of fun(name: string, alternatives: qmldiff.AnyShape[]): qmldiff.Shape
---@field but_not fun(shape: qmldiff.AnyShape, unwanted: qmldiff.AnyShape): qmldiff.Shape
---@field guard fun(shape: qmldiff.AnyShape, test: fun(text: string, variables: table): any): qmldiff.Shape
---@field optional fun(shape: qmldiff.AnyShape, name?: string): qmldiff.Shape
---@field object fun(type: qmldiff.AnyShape, members: table): qmldiff.Shape
---@field open fun(type: qmldiff.AnyShape, members: table, name: string): qmldiff.Shape
---@field ordered fun(type: qmldiff.AnyShape, members: table[]): qmldiff.Shape
---@field list fun(items: qmldiff.AnyShape[]): qmldiff.Shape
---@field each fun(name: string, shape: qmldiff.AnyShape): qmldiff.Shape
---@field tail fun(name: string, items: qmldiff.AnyShape[]): qmldiff.Shape

---@class qmldiff.Mapping
---@field apply fun(self: qmldiff.Mapping, scope: qmldiff.Document|qmldiff.Node): integer
---@field reverse fun(self: qmldiff.Mapping): qmldiff.Mapping

---@class qmldiff.Module
---@field version string
---@field shape qmldiff.Shapes
---@field apply fun(source: string, statements: string, options?: qmldiff.ParseOptions): string?, qmldiff.Diagnostic?
---@field parse fun(source: string, options?: qmldiff.ParseOptions): qmldiff.Document?, qmldiff.Diagnostic?
---@field project fun(root: string, options?: { types: string|string[]|nil }): qmldiff.Project?, qmldiff.Diagnostic?
---@field new fun(options?: qmldiff.EngineOptions): qmldiff.Engine?, qmldiff.Diagnostic?
---@field predicate fun(name: string, test: fun(node: qmldiff.Node, ...): any)
---@field action fun(name: string, edit: fun(node: qmldiff.Node, ...))
---@field macro fun(name: string, value: string|function)
---@field tokens fun(text: string): qmldiff.Tokens
---@field quote fun(text: string): string a QML string literal
---@field mapping fun(from: qmldiff.Shape, to: qmldiff.Shape): qmldiff.Mapping
---@field hash fun(text: string): string the hash, in decimal
---@field open_hashtab fun(path: string): qmldiff.Hashtab?, qmldiff.Diagnostic?
---@field create_hashtab fun(root: string, options?: { version: string?, rules: string? }): qmldiff.Hashtab?, qmldiff.Detail

---The module is also a global in a diff's script, and under `qmldiff script`.
---@type qmldiff.Module
qmldiff = nil

return qmldiff
