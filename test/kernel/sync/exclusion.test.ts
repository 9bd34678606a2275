import { describe, expect, test } from 'vitest';
import { programs } from './support';

const suite = programs(
  `
resource r
monitor hoare
condition hoare_go, hoare
monitor mesa, MESA
condition mesa_go, mesa
total: .dd 0

proc queuer
        mov ebx, eax
        ENQ r
        print ebx
        DEQ r
        ret
endp
proc adder
.rept 5
        ENQ r
        inc dword [total]
        DEQ r
.endr
        ret
endp
proc stranger
        DEQ r
        ret
endp
proc keeper
        ENQ r
        ret
endp
proc stayer
        ENTER hoare
        ret
endp

; eax = a condition
proc waiter
        mov ebx, eax
        mov esi, [ebx + condition.monitor]
        call getpid
        mov edi, eax
        ENTER [esi]
        WAIT [ebx]
        print "w", edi, " "
        LEAVE [esi]
        ret
endp
proc newcomer
        mov esi, eax
        ENTER [esi]
        print "new "
        LEAVE [esi]
        ret
endp
.macro signal_once which, go
        fork waiter, offset go
        settle
        ENTER which
        fork newcomer, offset which
        settle
        SIGNAL go
        print "signaller "
        LEAVE which
.endm
procedure sum_of_three, hoare
        add eax, edx
        add eax, ecx
        mov edx, 99
        ret
endp
`,
  {
    fifo: 'ENQ r\n.irp n, 1, 2, 3\n fork queuer, n\n settle\n.endr\n DEQ r\n mov eax, 4\n call queuer',
    adders: 'PAR_FOR 4, adder\n print [total]',
    stranger: 'ENQ r\n fork stranger',
    unowned: 'DEQ r',
    twice: 'ENQ r\n ENQ r',
    keeper: 'fork keeper',
    held: 'ENQ r\n fork queuer',
    hoare: 'signal_once hoare, hoare_go',
    mesa: 'signal_once mesa, mesa_go',
    queued: `ENTER hoare\n SIGNAL hoare_go\n QUEUE hoare_go\n print eax, " "\n LEAVE hoare
      .rept 2\n fork waiter, offset hoare_go\n settle\n.endr
      ENTER hoare\n.rept 2\n QUEUE hoare_go\n print eax, " "\n SIGNAL hoare_go\n.endr
      QUEUE hoare_go\n print eax\n LEAVE hoare`,
    passing: 'mov eax, 1\n mov edx, 20\n mov ecx, 300\n call sum_of_three\n print eax, " ", edx',
    reenter: 'ENTER hoare\n ENTER hoare',
    leave: 'LEAVE hoare',
    wait: 'ENTER mesa\n WAIT hoare_go',
    signal: 'SIGNAL hoare_go',
    queue: 'QUEUE hoare_go',
    stayer: 'fork stayer',
    nested: 'ENTER mesa\n fork newcomer, offset mesa\n ENTER hoare\n WAIT hoare_go',
  },
);

describe('ENQ and DEQ', () => {
  test('serve in order, and the last owner cannot overtake', () => suite.prints('fifo', '1234'));
  test('exclude', () => suite.prints('adders', '20'));
  test('a hang names the owner', () =>
    expect(suite.hangs('held')).toMatch(/process 2 \(queuer\) sleeps .* for 'r', held by process 1/));
  test.each([
    ['stranger', 'resource_deq: process 2 does not own the resource'],
    ['unowned', 'resource_deq: process 1 does not own the resource'],
    ['twice', 'resource_enq: process 1 already owns the resource'],
    ['keeper', 'resource_at_exit: process 2 exits without its DEQ'],
  ])('misuse: %s', suite.panics);
});

describe('monitors', () => {
  test('Hoare: the waiter, then the signaller, then a newcomer', () =>
    suite.prints('hoare', 'w2 signaller new '));
  test('Mesa: the signaller, then the newcomer, then the waiter', () =>
    suite.prints('mesa', 'signaller new w2 '));
  test('a signal is not remembered, and wakes the longest waiter', () =>
    suite.prints('queued', '0 1 w2 1 w3 0'));
  test('a procedure passes arguments and results', () => suite.prints('passing', '321 99'));
  test('a hang names the condition and the monitor', () => {
    const report = suite.hangs('nested');
    expect(report).toMatch(/for 'mesa', held by process 1/);
    expect(report).toMatch(/process 1 \(main\) sleeps .* on 'hoare_go'/);
  });
  test.each([
    ['reenter', 'monitor_enter: process 1 is already inside the monitor'],
    ['leave', 'monitor_leave: process 1 is not inside the monitor'],
    ['wait', 'condition_wait: process 1 is not inside the monitor'],
    ['signal', 'condition_signal: process 1 is not inside the monitor'],
    ['queue', 'condition_queued: process 1 is not inside the monitor'],
    ['stayer', 'monitor_at_exit: process 2 exits inside a monitor'],
  ])('misuse: %s', suite.panics);
});
