import { describe, expect, test } from 'vitest';
import { runProgram } from '../support/programs';

const run = (source, options = {}) =>
  runProgram(`.include "asm/machine.asm"\n${source}`, { cpus: 1, ...options });
const handle = (vector) => `mov dword [VECTORS + 4*(${vector})], offset handler`;

describe('timers and interrupts', () => {
  test('time jumps ahead when every CPU waits', () => {
    const result = run('_start: mov dword [CPU_TIMER], 1000000\nwfi\nprint [CLOCK_TIME]\nhalt');
    expect(result.steps).toBeLessThan(10);
    expect(Number(result.output)).toBeCloseTo(1_000_000, -1);
  });

  test('CPUs run side by side in time', () => {
    const time = (cpus) =>
      run('_start: mov ecx, 50000\nagain: dec ecx\njnz again\nhalt', { cpus }).machine.clock.time;
    expect(time(8) / time(1)).toBeLessThan(1.1);
  });

  test('a timer interrupts a busy CPU on time', () => {
    const { output } =
      run(`_start: ${handle('VEC_TIMER')}\nmov dword [CPU_TIMER], 5000\nsti\nspin: inc ecx\njmp spin
      handler: print [CLOCK_TIME]\nhalt`);
    expect(Number(output)).toBeCloseTo(5003, -1);
  });

  test('a masked interrupt ends wfi, and waits for sti', () => {
    const { output } =
      run(`_start: ${handle('VEC_ALARM')}\nmov dword [CLOCK_ALARM], 9\nwfi\nprint "a"\nsti\nprint "c"\nhalt
      handler: print "b"\niret`);
    expect(output).toBe('abc');
  });

  test('disarming a timer withdraws its interrupt', () => {
    const { verdict } = run('_start: mov dword [CPU_TIMER], 1\nwfi\nmov dword [CPU_TIMER], 0\nwfi\nhalt');
    expect(verdict).toBe('deadlock');
  });

  test('an inter-processor interrupt reaches just its CPU', () => {
    const { output } = run(
      `_start: ${handle('VEC_IPI')}\ntest eax, eax\njnz rest\nmov dword [CPU_IPI], 63\nrest: sti\nwfi\nhalt
      handler: cpuid eax\nprint eax\npoweroff 0`,
      { cpus: 64 },
    );
    expect(output).toBe('63');
  });

  test.each([
    ['2', ['2']],
    ['ROUTE_ANY', ['0', '1', '2']],
  ])('an interrupt routed to %s is taken once, by %j', (route, takers) => {
    const source = `_start: test eax, eax\njnz rest\n${handle('VEC_ALARM')}
      mov dword [ROUTES + 4*VEC_ALARM], ${route}\nmov dword [CLOCK_ALARM], 100\nrest: sti\nagain: wfi\njmp again
      handler: cpuid eax\nprint eax\niret`;
    const outputs = Array.from({ length: 30 }, (_, seed) => run(source, { cpus: 3, seed }).output);
    expect([...new Set(outputs)].sort()).toEqual(takers);
  });
});

describe('terminals', () => {
  test('polling reads all the input, and then its end', () => {
    const source = `_start: test dword [TERMINALS + TERM_STATUS], TERM_AT_END\njnz done
      mov eax, [TERMINALS + TERM_DATA]\ntest eax, eax\njs _start\nmov [TERMINALS + TERM_DATA], eax\njmp _start\ndone: halt`;
    expect(run(source, { input: 'two\nlines é' })).toMatchObject({ verdict: 'ok', output: 'two\nlines é' });
  });

  test('each key interrupts', () => {
    const source = `_start: ${handle('VEC_TERM_INPUT')}\nmov dword [TERMINALS + TERM_CONTROL], TERM_INPUT_ON\nsti\nidle: wfi\njmp idle
      handler: mov eax, [TERMINALS + TERM_DATA]\nprint eax, " "\ntest eax, eax\njs done\niret\ndone: halt`;
    expect(run(source, { input: 'ab' }).output).toBe('97 98 -1 ');
  });

  test('output has room for 16 bytes, and interrupts once they are sent', () => {
    const base = 'TERMINALS + TERM_SIZE';
    const fill = `_start: mov dword [${base} + TERM_CONTROL], TERM_OUTPUT_ON\n.rept 16\nmov dword [${base} + TERM_DATA], '.'\n.endr\n`;
    const room = `print [${base} + TERM_ROOM]\n`;
    expect(
      run(`${fill}${room}wfi\n${room}assert [CPU_PENDING] == 1 << (VEC_TERM_OUTPUT + 1)\nhalt`),
    ).toMatchObject({
      verdict: 'ok',
      output: `${'.'.repeat(16)}016`,
    });
    expect(run(`${fill}mov dword [${base} + TERM_DATA], 0\nhalt`).message).toContain('no room');
  });
});

describe('disks', () => {
  const request = (command, block, address = 'offset page', disk = 'DISKS') => `
    mov dword [${disk} + DISK_BLOCK], ${block}\nmov dword [${disk} + DISK_ADDRESS], ${address}
    mov dword [${disk} + DISK_COMMAND], ${command}\nwfi\nprint [${disk} + DISK_STATUS], " "\nmov dword [${disk} + DISK_ACK], 1\n`;
  const program = (body) => `page: .space 512\n_start:\n${body}\nhalt`;

  test('read what the host has, and tell it of each write', () => {
    const writes = [];
    const disk = {
      blocks: 8,
      read: (block) => new Uint8Array(512).fill(block),
      write: (block, bytes) => writes.push([block, bytes[511]]),
    };
    const body = `${request('DISK_READ', 3)}${request('DISK_WRITE', 5)}${request('DISK_READ', 1)}${request('DISK_READ', 5)}print byte [page + 511]`;
    expect(run(program(body), { disks: [disk] }).output).toBe('2 2 2 2 3');
    expect(writes).toEqual([[5, 3]]);
  });

  test('the second disk is apart from the first', () => {
    const body = `mov dword [page], 9\n${request('DISK_WRITE', 0)}${request('DISK_READ', 0, 'offset page', 'DISKS + DISK_SIZE')}print [page]`;
    expect(run(program(body)).output).toBe('2 2 0');
  });

  test.each([
    ['a block past the end', 1024, 'offset page'],
    ['a negative block', -1, 'offset page'],
    ['an injected error', 7, 'offset page'],
    ['an address in code', 0, 'offset _start'],
    ['an address that runs out of RAM', 0, '0xffff00'],
  ])('%s is an error and copies nothing', (_name, block, address) => {
    const body = `mov dword [page], 9\n${request('DISK_READ', block, address)}print [page]`;
    expect(run(program(body), { diskErrors: [{ disk: 0, block: 7 }] }).output).toBe('6 9');
  });

  test('a second request while one is under way is a fault', () => {
    expect(run(program('mov dword [DISKS + DISK_COMMAND], DISK_READ\n'.repeat(2))).message).toContain('busy');
  });
});
