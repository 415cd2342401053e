vim.filetype.add({
  extension = { smt2 = "smt2", smt3 = "smt3", smttc = "smttc", ["smt+"] = "smttc", kind2 = "kind2" },
})

vim.api.nvim_create_user_command("SmtSolve", function(given)
  local position = given.range > 0 and { line = given.line1 - 1, character = 0 } or nil
  require("smtls").execute("smtls.solve", position)
end, { range = true, desc = "Solve this file, or the check on the given line" })

vim.api.nvim_create_user_command("SmtStop", function()
  require("smtls").execute("smtls.stop")
end, { desc = "Stop solving" })

vim.api.nvim_create_user_command("SmtNextModel", function()
  require("smtls").execute("smtls.nextModel")
end, { desc = "Show a model that was not yet shown" })

vim.api.nvim_create_user_command("SmtProve", function()
  require("smtls").execute("smtls.prove")
end, { desc = "Prove the restrictions, and that no divisor is zero" })
