--- `:checkhealth smtls`.
local M = {}

local function check_server()
  local command = vim.lsp.config.smtls.cmd
  if type(command) ~= "table" then
    return vim.health.info("A function of yours starts the server")
  elseif vim.fn.executable(command[1]) == 0 then
    local advice = "Run `cargo install --locked --path server` in the smtls repository"
    return vim.health.error(("`%s` is not a program"):format(command[1]), advice)
  end
  local run = vim.system({ command[1], "--version" }, { text = true }):wait(10000)
  if run.code == 0 then
    vim.health.ok(vim.trim(run.stdout))
  else
    vim.health.error(("`%s --version` failed: %s"):format(command[1], run.stderr))
  end
end

function M.check()
  vim.health.start("smtls")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("Neovim 0.11 or later is needed")
  end
  check_server()
  if vim.lsp.is_enabled and not vim.lsp.is_enabled("smtls") then
    vim.health.warn("The server is not enabled", 'Add `vim.lsp.enable("smtls")` to init.lua')
  end
  for _, solver in ipairs({ "z3", "cvc5" }) do
    local found = vim.fn.executable(solver) == 1 and "is" or "is not"
    vim.health.info(("The optional solver %s %s on PATH"):format(solver, found))
  end
end

return M
