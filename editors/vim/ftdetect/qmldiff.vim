" Quarto's documents end in .qmd too. A diff is known by its first line that is no comment.
function! s:Detect() abort
  let l:start = '\v\C^\s*(AFFECT\s+(REBUILD\s+)?\S*[/.[]|(VERSION|LOAD|REQUIRE)\s+(LUA\s+|EXTERNAL\s+)?\S*[.0-9[*]'
        \ . '|SLOT\s+\S+\s*($|;|INSERT)|TEMPLATE\s+\S+\s*($|\{|EXTENDS|DEFAULTS|FILE|STREAM)|IF\s+(NOT\s+)?VERSION\s)'
  for l:line in getline(1, 500)
    if l:line !~# '^\s*\(;.*\)\=$'
      if l:line =~# l:start
        set filetype=qmldiff
      endif
      return
    endif
  endfor
endfunction

autocmd BufRead,BufWritePost *.qmd if &filetype !=# 'qmldiff' | call s:Detect() | endif
