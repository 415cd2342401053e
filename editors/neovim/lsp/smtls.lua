---@type vim.lsp.Config
return {
  cmd = { "smtls", "lsp" },
  filetypes = { "smt2", "smt3", "smttc", "kind2" },
  root_markers = { "smtls.toml", ".git" },
  capabilities = { experimental = { smtlsResults = true } },
  handlers = {
    ---@param solved smtls.Solved
    ["smtls/solved"] = function(_, solved, context)
      local client = assert(vim.lsp.get_client_by_id(context.client_id))
      require("smtls.results").show(solved, client.offset_encoding)
    end,
  },
}
