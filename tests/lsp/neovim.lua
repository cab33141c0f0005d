-- What a user does in Neovim, for neovim.rs.
-- luacheck: globals vim

local function wait(what, is_done)
  assert(vim.wait(60000, is_done, 10), "waited in vain for " .. what)
end

local function steps()
  local published = 0
  local handlers = vim.lsp.handlers
  local publish = handlers["textDocument/publishDiagnostics"]
  handlers["textDocument/publishDiagnostics"] = function(...)
    published = published + 1
    return publish(...)
  end
  wait("the first reports", function() return published > 0 end)
  assert(#vim.diagnostic.get(0) == 0, vim.inspect(vim.diagnostic.get(0)))

  vim.cmd("2s/ ;/ | '😀' name ;/")
  wait("the conflict", function() return #vim.diagnostic.get(0) > 0 end)
  local conflict = vim.diagnostic.get(0)[1]
  assert(conflict.message:find("example"), conflict.message)
  assert(vim.fn.getline(2):sub(conflict.col + 1, conflict.end_col) == "call", vim.inspect(conflict))

  vim.api.nvim_win_set_cursor(0, { conflict.lnum + 1, conflict.col })
  vim.ui.select = function(fixes, _, choose) choose(fixes[1]) end
  vim.lsp.buf.code_action()
  wait("the fix", function() return #vim.diagnostic.get(0) == 0 end)

  assert(vim.fn.search("=> \\zscall") > 0)
  vim.lsp.buf.rename("invocation")
  wait("the rename", function() return vim.fn.search("invocation", "n") > 0 end)
  vim.cmd("wall")
end

local is_done, fault = pcall(steps)
io.stderr:write(tostring(fault or ""))
vim.cmd(is_done and "qall!" or "cquit")
