" The server's semantic tokens colour the names.
if exists('b:current_syntax')
  finish
endif

syntax match smtNumber /\<\d\+\%(\.\d\+\)\?\>\|#x\x\+\|#b[01]\+/
syntax match smtAttribute /:\k\+/
syntax match smtCommand /(\@1<=\%(declare\|define\|get\|set\|check\)-\k\+/
syntax keyword smtCommand assert push pop reset reset-assertions echo exit
syntax keyword smtKeyword let forall exists lambda match par as
syntax keyword smtBoolean true false
syntax region smtQuoted start=/|/ end=/|/
syntax region smtString start=/"/ end=/"/
syntax match smtComment /;.*/ contains=@Spell

highlight default link smtNumber Number
highlight default link smtAttribute Special
highlight default link smtCommand Statement
highlight default link smtKeyword Keyword
highlight default link smtBoolean Boolean
highlight default link smtQuoted Identifier
highlight default link smtString String
highlight default link smtComment Comment

let b:current_syntax = 'smt2'
