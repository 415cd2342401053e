runtime syntax/smt2.vim
