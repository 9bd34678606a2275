import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COUNTER, LOCKED } from '../../debugger/support';
import { folderWith, ROOT, smplab } from '../../support/programs';
import { HAS_GCC } from '../../x86/support';
import { Client } from './support';

const fileWith = (text) => join(folderWith({ 'a.asm': text }), 'a.asm');

test('one CPU steps in, over, out and back while the other stands still', async () => {
  const client = new Client();
  const program = fileWith(LOCKED);
  expect(await client.open({ program, stopOnEntry: true, model: 'tso' })).toMatchObject({ reason: 'entry' });
  expect((await client.ask('threads')).threads).toEqual([
    { id: 1, name: 'CPU 0' },
    { id: 2, name: 'CPU 1' },
  ]);
  const lines = [];
  for (const command of ['next', 'stepIn', 'stepOut', 'stepBack', 'next', 'next']) {
    expect(await client.move(command, 2)).toMatchObject({ reason: 'step', threadId: 2 });
    lines.push(await client.line(2));
  }
  expect(lines).toEqual([6, 15, 7, 6, 7, 8]);
  expect((await client.frames(1))[0]).toMatchObject({ name: '_start', line: 5, source: { path: program } });
  expect(await client.values(await client.scope('Registers', 2))).toMatchObject({ ebp: '3' });
  expect(await client.values(await client.scope('Locks'))).toEqual({
    busy: 'held by CPU 1; wanted by CPU 0',
  });
  expect(await client.values(await client.scope('Store buffers'))).toEqual({
    'CPU 0': 'empty',
    'CPU 1': '[total] <- 1',
  });

  await client.move('next');
  expect(await client.move('next')).toMatchObject({ description: 'Cannot go on alone' });
  expect(await client.evaluate('why', 'repl')).toMatch(/CPU 0 spins .* for 'busy', held by CPU 1/);
  await expect(client.evaluate('stpe', 'repl')).rejects.toThrow("did you mean 'step'?");
  expect((await client.ask('completions', { text: 'print tot', column: 10 })).targets[0].label).toBe('total');
  await client.until('stopped', 'evaluate', { expression: 'goto 0', context: 'repl' });
  expect(await client.line(2)).toBe(5);
});

test('breakpoints of each kind stop it both ways, and values, memory and code can be seen and set', async () => {
  const client = new Client();
  const program = fileWith(LOCKED);
  const source = { path: program };
  const stop = await client.open({ program, cpus: 1 }, async () => {
    const breakpoints = [
      { line: 7, condition: '[total] == 1' },
      { line: 999 },
      { line: 4, condition: 'nope' },
    ];
    expect((await client.ask('setBreakpoints', { source, breakpoints })).breakpoints).toMatchObject([
      { verified: true, line: 7 },
      { verified: false },
      { verified: false, message: expect.stringContaining('nope') },
    ]);
  });
  expect(stop).toMatchObject({ reason: 'breakpoint', hitBreakpointIds: [1] });
  expect(await client.evaluate('total')).toBe('1');
  await client.ask('setBreakpoints', { source, breakpoints: [] });

  await client.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'take' }] });
  expect((await client.move('reverseContinue')).reason).toBe('function breakpoint');
  expect((await client.frames()).map(({ name }) => name)).toEqual(['take', '_start']);
  await client.ask('setFunctionBreakpoints', { breakpoints: [] });

  const { variablesReference } = await client.scope('Variables');
  const { dataId } = await client.ask('dataBreakpointInfo', { variablesReference, name: 'total' });
  await client.ask('setDataBreakpoints', { breakpoints: [{ dataId }] });
  await client.ask('setVariable', { variablesReference, name: 'total', value: '40' });
  expect((await client.move('continue')).reason).toBe('data breakpoint');
  expect(client.shown.console).toContain('Old value = 40\nNew value = 41');
  await client.ask('setDataBreakpoints', { breakpoints: [] });

  const flags = await client.scope('Flags');
  await client.ask('setVariable', { ...flags, name: 'CF', value: '1' });
  expect(await client.values(flags)).toMatchObject({ CF: '1', ZF: '0' });
  const { memoryReference } = await client.ask('evaluate', { expression: 'total' });
  await client.ask('writeMemory', { memoryReference, offset: 1, data: 'AQ==' });
  const { data } = await client.ask('readMemory', { memoryReference, count: 4 });
  expect([...Buffer.from(data, 'base64')]).toEqual([41, 1, 0, 0]);

  const [{ instructionPointerReference: pc }] = await client.frames();
  const around = { memoryReference: pc, instructionOffset: -5, instructionCount: 50 };
  const { instructions } = await client.ask('disassemble', around);
  expect(instructions).toHaveLength(50);
  expect(instructions.slice(0, 6).map(({ line }) => line)).toEqual([undefined, undefined, 5, 6, 7, 8]);
  expect(instructions[5].address).toBe(pc);
  expect(await client.until('exited', 'continue')).toEqual({ exitCode: 0 });
  expect(client.shown.console).toMatch(/^ok: /m);
});

test('a deadlock stops with its report, and the sleeping processes have stacks', async () => {
  const client = new Client();
  const stop = await client.open({ program: 'test/debugger/tiny-kernel.asm', cwd: ROOT });
  expect(stop).toMatchObject({ reason: 'exception', description: 'deadlock' });
  expect(client.shown.console).toContain('a cycle of 2 waits');
  const { id } = (await client.ask('threads')).threads.find(
    ({ name }) => name === 'process 2 (right): asleep, waits for fork_a',
  );
  expect((await client.frames(id)).map(({ name }) => name)).toEqual(['sleep', 'take', 'right']);
  expect((await client.ask('exceptionInfo', { threadId: 1 })).exceptionId).toBe('deadlock');
  expect(await client.until('exited', 'continue')).toEqual({ exitCode: 1 });
});

test('a recording opens at its verdict, with its own copy of a source that is gone', async () => {
  const program = fileWith(COUNTER);
  const recording = `${program}.smr`;
  smplab(['run', program, '--expect', '[total] == 7', '--record', recording]);
  rmSync(program);
  const client = new Client();
  expect((await client.open({ program: recording, atVerdict: true })).text).toMatch(/^assertion: /);
  await client.move('stepBack');
  const [{ source, line }] = await client.frames();
  expect([(await client.ask('source', source)).content, line]).toEqual([COUNTER, 8]);
});

test('guest output appears, and typed keys let the program go on', async () => {
  const client = new Client();
  const program = fileWith(`.include "asm/machine.asm"\n.cpus 1\n.equ BASE, 0\n_start: print "key? "
again: mov eax, [TERMINALS + TERM_DATA]\ntest eax, eax\njs again\nadd eax, BASE\nprint eax\nhalt`);
  expect((await client.open({ program, define: { BASE: 1000 } })).description).toBe('Waiting for a key');
  await client.until('terminated', 'evaluate', { expression: 'type "y"', context: 'repl' });
  expect(client.shown.stdout).toBe('key? 1121');
});

test('the server outlives bad messages, bad programs and an endless guest', async () => {
  const client = new Client();
  let written = '';
  client.server.stdout.on('data', (bytes) => {
    written += bytes;
  });
  const framed = (body) => `Content-Length: ${body.length}\r\n\r\n${body}`;
  const bad = [
    framed('{oops'),
    framed('null'),
    framed('{"type":"request"}'),
    'Content-Length: x\r\n\r\n{}',
    framed('[]'),
  ];
  for (const text of [...bad, 'Content-Length: 99999999999\r\n\r\n', 'noise'])
    client.server.stdin.write(text);
  await client.initializeRequest();
  expect(written.match(/"success":false/g)).toHaveLength(6);

  const refusals = [
    ['stackTrace', { threadId: 1 }, 'no program has been launched'],
    ['constructor', {}, "no request 'constructor'"],
    ['launch', {}, "lacks 'program'"],
    ['launch', { program: '/no/such.asm' }, '/no/such.asm'],
    ['launch', { program: fileWith('_start: xhcg eax, {ebx}') }, 'xhcg eax, {ebx}'],
    ['launch', { program: fileWith(COUNTER), cpus: 'many' }, 'whole number'],
  ];
  for (const [command, args, why] of refusals) await expect(client.send(command, args)).rejects.toThrow(why);

  const program = fileWith('.cpus 1\nn: .dd 0\n_start: inc dword [n]\nprobe progress\njmp _start');
  await client.send('launch', { program });
  await client.send('configurationDone');
  await expect(client.send('variables', { variablesReference: 'x' })).rejects.toThrow(
    "'variablesReference' is wrong",
  );
  expect((await client.move('pause')).reason).toBe('pause');
  await expect(client.send('stepOut', { threadId: 1 })).rejects.toThrow('outermost');
  await expect(client.send('next', { threadId: 9 })).rejects.toThrow('no thread 9');
  await client.send('continue', { threadId: 1 });
  const breakpoints = { source: { path: program }, breakpoints: [{ line: 5 }] };
  expect((await client.until('stopped', 'setBreakpoints', breakpoints)).reason).toBe('breakpoint');
  await client.evaluate('delete', 'repl');
  const endless = client.evaluate('continue', 'repl');
  await client.waitForEvent('continued');
  await client.move('pause');
  expect(await endless).toContain('Interrupted.');

  const exit = new Promise((resolve) => client.server.on('close', resolve));
  await client.send('disconnect');
  expect(await exit).toBe(0);
  expect(written.replaceAll(/Content-Length: \d+\r\n\r\n\{[^\r\n]*\}/g, '')).toBe('');
});

test.skipIf(!HAS_GCC)('C is stepped by lines, and its locals unfold and can be set and watched', async () => {
  const client = new Client();
  const program = join(ROOT, 'test/debugger/bank.c');
  await client.open({ program, stopOnEntry: true, O: 0, args: ['x'] });
  await client.move('stepIn');
  expect((await client.frames()).slice(0, 2)).toMatchObject([
    { name: 'fact', line: 18, source: { path: program } },
    { name: 'main', line: 42 },
  ]);
  expect(await client.values(await client.scope('Locals', 1, 1))).toMatchObject({ argc: '2' });
  await client.ask('setBreakpoints', {
    source: { path: program },
    breakpoints: [{ line: 27, condition: 'amount == 50' }],
  });
  expect((await client.move('continue')).threadId).toBe(2);
  const { variables } = await client.ask('variables', await client.scope('Locals', 2));
  const { variablesReference } = variables.find(({ name }) => name === 'to');
  expect(await client.values({ variablesReference })).toMatchObject({ balance: '20', name: '"bob"' });
  await client.ask('setVariable', { variablesReference, name: 'balance', value: 'amount * 2' });
  const { dataId } = await client.ask('dataBreakpointInfo', { variablesReference, name: 'balance' });
  await client.ask('setDataBreakpoints', { breakpoints: [{ dataId }] });
  await client.move('continue');
  expect(client.shown.console).toContain('Old value = 100\nNew value = 144');
});
