vim.cmd.runtime("ftplugin/smt2.lua")
