-- Edits the open file through Neovim's own client, and prints what came of it as JSON.
local seen = {}

local function ask(method, line, character, more)
  local params = vim.tbl_extend('force', {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = line, character = character },
  }, more or {})
  local answers = vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 60000)
  return select(2, next(answers)).result
end

local function await_diagnostics(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end, 10), 'no diagnostics')
  return vim.diagnostic.get(0)
end

local function names(list, key)
  return vim.tbl_map(function(each) return each[key] end, list)
end

local function edit()
  local wrong = await_diagnostics(1)[1]
  seen.message = wrong.message
  seen.definition = ask('definition', 4, 6)[1].uri
  seen.hover = ask('hover', 4, 6).contents.value
  seen.completions = names(ask('completion', 4, 8).items, 'label')
  seen.outline = names(ask('documentSymbol', 0, 0), 'name')
  seen.references = #ask('references', 3, 17, { context = { includeDeclaration = true } })

  local at = { line = wrong.lnum, character = wrong.col }
  local fixes = ask('codeAction', 0, 0, { range = { start = at, ['end'] = at }, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, 'utf-16')
  await_diagnostics(0)
  vim.lsp.util.apply_workspace_edit(ask('rename', 3, 17, { newName = 'turn' }), 'utf-16')
  seen.text = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), '\n')
end

seen.error = select(2, pcall(edit))
io.stdout:write(vim.fn.json_encode(seen))
vim.cmd('qall!')
