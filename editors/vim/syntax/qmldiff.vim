" Highlighting for qmldiff's .qmd diffs, and for the QML in their blocks.
if exists('b:current_syntax')
  finish
endif

" `make keywords` writes this list.
syntax keyword qmldiffKeyword AFFECT AFTER ALL AND ARGUMENT ASSERT AT BEFORE BRING DEFAULTS DIFF ELIF ELSE END ERROR EXISTS EXTENDS EXTERNAL FILE FROM HAS HOOK IF IMPORT INFO INSERT LOAD LOCATE LOCATED LUA MATCHES MOVE NOT OR QUERY REBUILD REDEFINE REMOVE RENAME REPLACE REPLICATE REQUIRE RETYPE RUN SET SLOT TEMPLATE TO TRAVERSE UNTIL VERSION WITH WRAP
syntax match qmldiffType /\%(\/\)\@1<!\<\u\w*\l\w*/
syntax match qmldiffName /[#@]\w\+/
syntax match qmldiffHash /\[\[["'`]\=[0-9.]\+\]\]/
syntax match qmldiffComment /;.*/ contains=@Spell
syntax region qmldiffString start=/\z(["'`]\)/ skip=/\\./ end=/\z1/

syntax keyword qmlKeyword contained alias as break case catch component const continue default delete do else enum
syntax keyword qmlKeyword contained finally for function if import in instanceof let new of on pragma property
syntax keyword qmlKeyword contained readonly required return signal switch this throw try typeof var while
syntax keyword qmlConstant contained true false null undefined
syntax match qmlType contained /\<\u\w*/
syntax match qmlBinding contained /\<\l[[:alnum:]_.]*\ze\s*:/
syntax match qmlNumber contained /\<\d[[:alnum:]_.]*/
syntax match qmlRegex contained /\%([(,=:!&|?]\s*\)\@8<=\/\%([^\/*\\[]\|\\.\|\[.\{-}\]\)\%([^\/\\[]\|\\.\|\[.\{-}\]\)*\//
syntax region qmlComment contained start=/\/\// end=/$/
syntax region qmlComment contained start=/\/\*/ end=/\*\//
syntax match qmldiffMarker contained /\~&["'`]\=\d\+&\~\|\~{[^}]\+}\~/
syntax cluster qmlCode contains=qmlKeyword,qmlConstant,qmlType,qmlBinding,qmlNumber,qmlRegex,qmlComment,qmldiffMarker,qmldiffString

syntax region qmldiffBlock start=/{/ end=/}/ contains=@qmlCode,qmldiffBlock fold
syntax region qmldiffStream matchgroup=qmldiffKeyword start=/\<STREAM\s*\z(\w\+\|\S\)/ end=/\z1\ze\%([^\/*]\|$\)/ contains=@qmlCode
syntax sync fromstart

highlight default link qmldiffKeyword Statement
highlight default link qmldiffType Type
highlight default link qmldiffName Identifier
highlight default link qmldiffHash Special
highlight default link qmldiffMarker Special
highlight default link qmldiffComment Comment
highlight default link qmldiffString String
highlight default link qmlKeyword Keyword
highlight default link qmlConstant Constant
highlight default link qmlType Type
highlight default link qmlBinding Identifier
highlight default link qmlNumber Number
highlight default link qmlRegex String
highlight default link qmlComment Comment

let b:current_syntax = 'qmldiff'
