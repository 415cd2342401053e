-- The plugin in a real Neovim: `nvim --headless --clean -l test/run.lua`, with smtls on PATH.

local plugin = vim.fs.dirname(vim.fs.dirname(vim.fs.abspath(arg[0])))
vim.opt.runtimepath:append(plugin)
vim.cmd.runtime("plugin/smtls.lua")
vim.lsp.config("smtls", { settings = { smtls = { solveTimeout = 600 } } })
vim.lsp.enable("smtls")
vim.o.swapfile = false

local folder = vim.fn.tempname()
vim.fn.mkdir(folder)

local function same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found) .. " is not " .. vim.inspect(expected))
end

local function until_true(what, condition)
  assert(vim.wait(60000, condition, 20), "waited in vain for " .. what)
end

local function open(name, lines)
  vim.cmd("silent only")
  local path = vim.fs.joinpath(folder, name)
  vim.fn.writefile(lines, path)
  vim.cmd.edit(vim.fn.fnameescape(path))
  until_true("the server", function()
    return #vim.lsp.get_clients({ bufnr = 0 }) == 1
  end)
end

local function text_of(buffer)
  return buffer > 0 and table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), "\n") or ""
end

local function results_with(wanted)
  local text
  until_true(wanted, function()
    text = text_of(vim.fn.bufnr("smtls://results"))
    return text:find(wanted, 1, true) ~= nil
  end)
  return text
end

local function until_errors(count)
  until_true(count .. " errors", function()
    return #vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }) == count
  end)
end

local passed = 0
local function test(name, run)
  run()
  io.write("ok ", name, "\n")
  passed = passed + 1
end

test("each file type attaches, and its diagnostics follow edits", function()
  local types = { smt2 = "smt2", smt3 = "smt3", smttc = "smttc", ["smt+"] = "smttc", kind2 = "kind2" }
  for extension, filetype in pairs(types) do
    open("a b." .. extension, { "(declare-const a.b-c? Boolean)" })
    same({ vim.bo.filetype, vim.bo.commentstring, vim.b.current_syntax }, { filetype, "; %s", "smt2" })
    vim.api.nvim_win_set_cursor(0, { 1, 16 })
    same(vim.fn.expand("<cword>"), "a.b-c?")
    vim.api.nvim_set_current_line("(assert")
    until_true("a syntax error", function()
      return vim.iter(vim.diagnostic.get(0)):any(function(found)
        return found.code == "missing-paren"
      end)
    end)
    vim.api.nvim_set_current_line("")
    until_errors(0)
  end
end)

test("hover and goto", function()
  open("rain.smt2", { "; Is it raining?", "(declare-const rain Bool)", "(assert rain)", "(check-sat)" })
  vim.api.nvim_win_set_cursor(0, { 3, 9 })
  vim.lsp.buf.hover()
  until_true("the hover", function()
    local window = vim.b.lsp_floating_preview
    return window and text_of(vim.api.nvim_win_get_buf(window)):find("Is it raining") ~= nil
  end)
  vim.lsp.buf.definition()
  until_true("the jump", function()
    return vim.deep_equal(vim.api.nvim_win_get_cursor(0), { 2, 15 })
  end)
end)

test("the code action solves", function()
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.title == "Solve this file"
    end,
  })
  assert(results_with("; line 4: sat"):find("(define-fun rain () Bool true)", 1, true))
end)

test(":SmtNextModel steps on from the results window", function()
  open("two.smttc", { "(declare-const p Bool)" })
  vim.cmd.SmtSolve()
  local other = results_with("(define-fun p"):find("true") and "false" or "true"
  vim.cmd.wincmd("l")
  vim.cmd.SmtNextModel()
  results_with(other)
  vim.cmd.wincmd("h")
end)

test("a core goes to the quickfix list", function()
  open("core.smt2", {
    "(declare-const |é| Bool)",
    "(check-sat)",
    "(assert true)",
    "(assert |é|) (assert (not |é|))",
    "(check-sat)",
  })
  vim.cmd("5SmtSolve")
  assert(not results_with("; line 5: unsat"):find("line 2"))
  local places = vim.tbl_map(function(item)
    return { item.lnum, item.col }
  end, vim.fn.getqflist())
  same(places, { { 4, 1 }, { 4, 15 } })
end)

test("a counterexample is a table", function()
  open("count.kind2", {
    "(define-pred p ((n Int)) (init (= n 0)) (trans (= (prime n) (+ n 5))))",
    '(check-prop (("low" (< n 10))))',
  })
  vim.cmd.SmtSolve()
  same(results_with("invalid"), "; low: invalid\n  step  0  1   2\n     n  0  5  10")
end)

test("a verdict that may mislead has its warning", function()
  open("empty.kind2", {
    "(define-pred p ((n Int)) (init false) (trans true))",
    '(check-prop (("low" (< n 9))))',
  })
  vim.cmd.SmtSolve()
  assert(results_with("; low: valid vacuously"):find("; warning: .*init"))
end)

test("null fields are absent, as Neovim 0.12 decodes them too", function()
  local check = { verdict = "unknown", scopes = "", warnings = {}, range = { start = { line = 6 } } }
  for _, field in ipairs({ "property", "reason", "proof", "model", "core", "trace" }) do
    check[field] = vim.NIL
  end
  require("smtls.results").show({ uri = vim.uri_from_bufnr(0), checks = { check }, output = "" }, "utf-8")
  same(results_with("unknown"), "; line 7: unknown")
end)

test(":SmtProve marks a divisor that can be zero", function()
  open("divide.smt2", { "(declare-const n Int)", "(assert (= (div 6 n) 1))" })
  vim.cmd.SmtProve()
  until_true("the warning", function()
    return vim.iter(vim.diagnostic.get(0)):any(function(found)
      return found.code == "division-by-zero"
    end)
  end)
end)

test(":SmtStop ends a long solve", function()
  open("factors.smt2", {
    "(declare-const a (_ BitVec 96)) (declare-const b (_ BitVec 96))",
    "(assert (= (bvmul ((_ zero_extend 96) a) ((_ zero_extend 96) b))",
    "  (_ bv1427247692705959880439315947500961989719490561 192)))",
    "(check-sat)",
  })
  vim.cmd.SmtSolve()
  vim.cmd.SmtStop()
  results_with("stopped")
end)

test("the health check finds the server, and the help has its tags", function()
  vim.cmd.checkhealth("smtls")
  local report = text_of(vim.api.nvim_get_current_buf())
  assert(report:find("OK smtls %d") and not report:find("ERROR"), report)
  vim.uv.fs_copyfile(plugin .. "/doc/smtls.txt", folder .. "/smtls.txt")
  vim.cmd.helptags(folder)
  assert(table.concat(vim.fn.readfile(folder .. "/tags")):find(":SmtSolve"))
end)

io.write(passed, " passed, 0 failed\n")
