import { expect, test } from 'vitest';
import { actorBacktrace, backtrace } from '../../src/analysis/backtrace';
import { routineName } from '../../src/analysis/names';
import { runProgram } from '../support/programs';

const names = (machine, frames) =>
  frames.map(({ pc, vector }) => routineName(machine.image, pc) + (vector ? `!${vector}` : ''));
const trace = (source, options = {}) => {
  const { machine } = runProgram(`.include "asm/machine.asm"\n${source}`, { cpus: 1, ...options });
  return names(machine, backtrace(machine, 0));
};
const proc = (name, body) => `proc ${name}\n${body}\nendp\n`;
const FAIL = proc('fail', 'push ebx\nassert 0 == 1');

test.each(['sc', 'tso'])(
  'follows pushes and frames, and is not misled by a stale return address (%s)',
  (model) => {
    const source =
      proc('_start', 'call harmless\ncall outer') +
      proc('harmless', 'call leaf\nret') +
      proc('leaf', 'ret') +
      proc('outer', 'sub esp, 16\ncall inner') +
      proc('inner', 'push ebp\nmov ebp, esp\npush eax\nmov esp, ebp\npushf\ncall fail');
    expect(trace(source + FAIL, { model, quantum: 1000 })).toEqual(['fail', 'inner', 'outer', '_start']);
  },
);

test('goes through an interrupt and a system call from user mode', () => {
  const source =
    proc(
      '_start',
      'mov dword [VECTORS + 4*32], offset system\nmov dword [VECTORS + 4*VEC_IPI], offset handler\npush offset top\npush FLAG_USER\npush offset user\niret',
    ) +
    proc('system', 'mov dword [CPU_IPI], 0\npush eax\nsti\nnop') +
    proc('handler', 'push eax\ncall fail') +
    FAIL +
    `.user\n.space 64\ntop: .dd 0\n${proc('user', 'call ask')}${proc('ask', 'int 32')}`;
  expect(trace(source)).toEqual(['fail', 'handler', 'system!17', 'ask!32', 'user']);
});

test('finds the caller of a wild call', () => {
  expect(trace(proc('_start', 'call middle') + proc('middle', 'call ecx\nret')).slice(1)).toEqual([
    'middle',
    '_start',
  ]);
});

test('shows a process that was switched away from', () => {
  const source =
    'stack: .space 64\ntop: .dd 0\n' +
    proc('_start', 'probe switch, 1\nmov esp, offset top\ncall work') +
    proc('work', 'push eax\ncall nap') +
    proc('nap', 'push ebx\nprobe block, top\nprobe idle\nmov esp, 0x100000\nhalt');
  const { machine } = runProgram(source, { cpus: 1 });
  expect(names(machine, actorBacktrace(machine, machine.ledger.actors()[1]))).toEqual([
    'nap',
    'work',
    '_start',
  ]);
});

test('a deep recursion is reported in a few lines', () => {
  const { report } = runProgram(proc('_start', 'call down') + proc('down', 'push eax\ncall down'), {
    cpus: 1,
  });
  expect(report).toMatch(/the same [\d,]+ more times\n.*_start/);
  expect(report.split('\n').length).toBeLessThan(12);
});
