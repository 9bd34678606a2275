import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, folderWith } from '../../support/programs';
import { Client } from './support';

function connect() {
  const client = new Client(CLI);
  onTestFinished(() => client.server.kill());
  return client;
}

const messages = (diagnostics) => diagnostics.map(({ message }) => message.split('\n')[0]);
const at = (line, character) => ({ position: { line, character } });

test('diagnostics follow the unsaved text of other files, the disk and the settings', async () => {
  const folder = folderWith({ 'lib é.asm': '' });
  mkdirSync(join(folder, 'inc'));
  symlinkSync(folder, join(folder, 'link'));
  const [main, lib] = [join(folder, 'main.asm'), join(folder, 'link/lib é.asm')];
  const client = connect();
  await client.start({ include: ['inc'] }, pathToFileURL(folder).href);
  const text = '.include "lib é.asm"\n.include "n.asm"\n.dd total, N, M\n';
  expect(messages(await client.open(main, text))).toEqual([expect.stringContaining('n.asm')]);

  writeFileSync(join(folder, 'inc/n.asm'), '.equ N, 1 ; ``` <b>');
  const changed = await client.diagnosticsAfter(main, 'workspace/didChangeWatchedFiles', { changes: [] });
  expect(messages(changed)).toEqual(["unknown symbol 'total'", "unknown symbol 'M'"]);
  expect((await client.ask('hover', main, at(2, 11))).contents.value).toContain('````text\n``` <b>\n````');

  await client.open(lib, '', main);
  expect(messages(await client.type(lib, 0, 'total: .dd 0\n', main))).toEqual(["unknown symbol 'M'"]);
  expect(await client.ask('definition', main, at(2, 5))).toMatchObject([{ uri: pathToFileURL(lib).href }]);
  const settings = { smplab: { include: ['inc'], defines: { M: 1 } } };
  expect(await client.diagnosticsAfter(main, 'workspace/didChangeConfiguration', { settings })).toEqual([]);
  expect(await client.end()).toBe(0);
});

test('the server outlives bad messages, missing files and endless source, and writes only the protocol', async () => {
  const client = connect();
  const framed = (body) => `Content-Length: ${body.length}\r\n\r\n${body}`;
  const bad = [
    framed('{oops'),
    framed('null'),
    framed('{"id":900}'),
    'Content-Length: x\r\n\r\n{}',
    framed('[]'),
    'Content-Length: 99999999999\r\n\r\n',
  ];
  const notifications = [
    '$/cancelRequest',
    '$/setTrace',
    '$/progress',
    'workspace/didChangeConfiguration',
    ...['didOpen', 'didChange', 'didClose', 'didSave'].map((name) => `textDocument/${name}`),
  ].map((method) => framed(JSON.stringify({ method })));
  for (const text of [...bad, 'noise', ...notifications]) client.server.stdin.write(text);
  await client.start({ defines: 3 });
  expect(client.written.match(/"error":\{"code":-32(600|700)/g)).toHaveLength(bad.length);
  expect(client.written).toContain("setting 'defines' is wrong");

  const path = join(folderWith(), 'a.asm');
  await expect(client.ask('nonsense', path)).rejects.toMatchObject({ code: -32601 });
  await expect(client.ask('hover', path, at(-1, 0))).rejects.toThrow('position.line');
  await expect(client.ask('rename', path, { ...at(0, 0), newName: 'x' })).rejects.toThrow('no name here');
  expect(await client.ask('hover', path, at(99, 99))).toBeNull();
  for (const [text, why] of [
    ['.macro again\nagain\n.endm\nagain', /nested/],
    ['.rept 1 << 30\nnop\n.endr', /rept|repeat/],
    ['.include "."', /cannot (find|include)/],
    ['\0', /not text/],
  ])
    expect(messages(await client.open(path, text))).toEqual([expect.stringMatching(why)]);

  expect(await client.open(path, 'nop\n')).toEqual([]);
  expect(await client.end()).toBe(0);
  expect(client.written.replaceAll(/Content-Length: \d+\r\n\r\n\{[^\r\n]*\}/g, '')).toBe('');
});
