--- Sends the user's commands to the server.
local M = {}

--- In the results window, a command goes to the file that was solved.
---@param command string
---@param argument? lsp.Position
function M.execute(command, argument)
  local buffer = vim.b.smtls_source or vim.api.nvim_get_current_buf()
  local client = vim.lsp.get_clients({ bufnr = buffer, name = "smtls" })[1]
  if not client then
    return vim.notify("smtls is not attached here; see :checkhealth smtls", vim.log.levels.ERROR)
  end
  local params = { command = command, arguments = { vim.uri_from_bufnr(buffer), argument } }
  client:request("workspace/executeCommand", params, function(failure)
    if failure then
      vim.notify("smtls: " .. failure.message, vim.log.levels.ERROR)
    end
  end, buffer)
end

return M
