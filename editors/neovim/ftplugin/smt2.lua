vim.bo.commentstring = "; %s"
vim.bo.comments = ":;;,:;"
-- The characters of an SMT-LIB symbol.
vim.bo.iskeyword = "@,48-57,_,@-@,33,36-38,42,43,45-47,60-63,94,126"
vim.b.undo_ftplugin = "setlocal commentstring< comments< iskeyword<"
