--- Shows results in a split, and cores in the quickfix list.
local M = {}

---@class smtls.Check
---@field range lsp.Range
---@field verdict string
---@field scopes string
---@field property? string
---@field reason? string
---@field proof? string
---@field warnings string[]
---@field model? string
---@field core? { range: lsp.Range, text: string }[]
---@field trace? { variables: string[], steps: string[][] }

---@class smtls.Solved
---@field uri string
---@field checks smtls.Check[]
---@field output string

local CORE_TITLE = "smtls: unsat core"

---@type integer?
local buffer

---@param text string
---@return string
local function one_line(text)
  return (text:gsub("%s+", " "))
end

--- A row for each variable, and a column for each step.
---@param trace { variables: string[], steps: string[][] }
---@return string[]
local function trace_lines(trace)
  local rows = {}
  for step = 0, #trace.steps do
    local column = step == 0 and { "step" } or { tostring(step - 1) }
    vim.list_extend(column, vim.tbl_map(one_line, trace.steps[step] or trace.variables))
    local widths = vim.tbl_map(vim.api.nvim_strwidth, column)
    local widest = vim.fn.max(widths)
    for row, cell in ipairs(column) do
      rows[row] = (rows[row] or "") .. (" "):rep(2 + widest - widths[row]) .. cell
    end
  end
  return rows
end

---@param check smtls.Check
---@return string[]
local function check_lines(check)
  local subject = check.property or ("line " .. check.range.start.line + 1)
  local scopes = check.scopes ~= "" and (" for " .. check.scopes) or ""
  local reason = check.reason and (" (" .. check.reason .. ")") or ""
  local verdict = check.verdict .. (check.proof and (" " .. check.proof) or "")
  local lines = { one_line(("; %s: %s%s%s"):format(subject, verdict, scopes, reason)) }
  for _, warning in ipairs(check.warnings) do
    table.insert(lines, one_line("; warning: " .. warning))
  end
  vim.list_extend(lines, vim.split(check.model or "", "\n", { trimempty = true }))
  for _, member in ipairs(check.core or {}) do
    table.insert(lines, one_line(member.text))
  end
  return vim.list_extend(lines, check.trace and trace_lines(check.trace) or {})
end

---@param lines string[]
---@param source integer
local function fill_window(lines, source)
  if not (buffer and vim.api.nvim_buf_is_loaded(buffer)) then
    buffer = vim.api.nvim_create_buf(false, true)
    -- Setting 'filetype' could attach the server, which would check the output.
    vim.bo[buffer].syntax = "smt2"
    vim.bo[buffer].bufhidden = "wipe"
    vim.api.nvim_buf_set_name(buffer, "smtls://results")
  end
  vim.b[buffer].smtls_source = source
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, lines)
  vim.bo[buffer].modifiable = false
  if vim.fn.bufwinid(buffer) == -1 then
    local window = vim.api.nvim_open_win(buffer, false, { split = "right" })
    vim.wo[window][0].wrap = false
  end
end

---@param solved smtls.Solved
---@param encoding "utf-8"|"utf-16"|"utf-32"
local function fill_quickfix(solved, encoding)
  local places = {}
  for _, check in ipairs(solved.checks) do
    for _, member in ipairs(check.core or {}) do
      table.insert(places, { uri = solved.uri, range = member.range })
    end
  end
  local is_ours = vim.fn.getqflist({ title = 0 }).title == CORE_TITLE
  if #places > 0 or is_ours then
    local items = vim.lsp.util.locations_to_items(places, encoding)
    vim.fn.setqflist({}, is_ours and "r" or " ", { title = CORE_TITLE, items = items })
  end
end

---@param solved smtls.Solved
---@param encoding "utf-8"|"utf-16"|"utf-32"
function M.show(solved, encoding)
  local lines = {}
  for _, check in ipairs(solved.checks) do
    -- From Neovim 0.12, a null field is `vim.NIL`, which counts as true.
    for field, value in pairs(check) do
      if value == vim.NIL then
        check[field] = nil
      end
    end
    vim.list_extend(lines, check_lines(check))
  end
  for line in vim.gsplit(solved.output, "\n") do
    if vim.startswith(line, "(error ") then
      table.insert(lines, line)
    end
  end
  local nothing = { "; The run was stopped, or the file has no check." }
  fill_window(#lines > 0 and lines or nothing, vim.uri_to_bufnr(solved.uri))
  fill_quickfix(solved, encoding)
end

return M
