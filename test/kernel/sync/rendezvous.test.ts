import { expect, test } from 'vitest';
import { imageOf } from '../../support/programs';
import { programs } from './support';

const suite = programs(
  `
task server, run_argument
entry a, server
entry b, server
proc run_argument
        jmp eax
endp

proc call_a
        CALL_ENTRY a, eax
        ret
endp
proc call_b
        CALL_ENTRY b, eax
        ret
endp
proc doubler
        ACCEPT a
        add eax, eax
        print "body "
        END_ACCEPT a, eax
        ret
endp
proc in_order
.irp which, b, a, a, a
        ACCEPT which
        print eax
        END_ACCEPT which
.endr
        ret
endp
proc nesting
        ACCEPT a
        mov ebx, eax
        ACCEPT b
        END_ACCEPT a, eax
        END_ACCEPT b, ebx
        ret
endp
proc dies_inside
        ACCEPT a
        settle
        ret
endp
proc report_a
        CALL_ENTRY a
        print eax, " "
        ret
endp

; Accepts once. ebx has a bit for each open entry.
.macro select_once otherwise=0
        SELECT
        test ebx, 1
        WHEN nz, a, on_a
        test ebx, 2
        WHEN nz, b, on_b
        END_SELECT otherwise
on_a:   print "a", eax, " "
        END_ACCEPT a
        jmp done
on_b:   print "b", eax, " "
        END_ACCEPT b
done:
.endm
proc only_b
        mov ebx, 2
        select_once
        ret
endp
proc either
        mov ebx, 3
        select_once
        ret
endp
proc polling
        mov ebx, 2
        select_once none
        ret
none:   print "else "
        xor ebx, ebx
        select_once closed
        ret
closed: print "closed"
        ret
endp
proc all_closed
        xor ebx, ebx
        select_once
        ret
endp
proc unbalanced
        END_ACCEPT a
        ret
endp
proc accepts_twice
        ACCEPT a
        ACCEPT a
        ret
endp
`,
  {
    both_ways: 'START server, doubler\n CALL_ENTRY a, 21\n print eax, " ", edx',
    fifo: '.irp n, 1, 2, 3\n fork call_a, n\n settle\n.endr\n fork call_b, 9\n START server, in_order',
    nested: 'START server, nesting\n fork call_b, 5\n CALL_ENTRY a, 6\n print edx',
    dies: `START server, dies_inside\n fork report_a\n fork report_a\n call wait_all\n call report_a
      START server, doubler\n call report_a`,
    guarded: 'START server, only_b\n fork call_a, 1\n settle\n CALL_ENTRY b, 2',
    either: 'fork call_a, 1\n fork call_b, 2\n settle\n START server, either',
    polling: 'fork call_a, 1\n settle\n START server, polling',
    closed: 'START server, all_closed',
    stranger: 'ACCEPT a',
    selector: 'call either',
    own: 'START server, call_a',
    unbalanced: 'START server, unbalanced',
    twice: 'START server, accepts_twice\n CALL_ENTRY a',
    restart: 'START server, doubler\n START server, doubler',
    wrong_entry: 'START server, doubler\n CALL_ENTRY b',
  },
);

test('the caller waits for the body, and gets its result', () => suite.prints('both_ways', 'body 0 42'));
test("each entry's callers are served in order, even those from before the start", () =>
  suite.prints('fifo', '9123'));
test('accepts nest', () => suite.prints('nested', '5'));
test("a task's exit fails its callers, present and future, until it is started again", () =>
  suite.prints('dies', '-1 -1 -1 body 0 '));
test('select passes over a closed entry', () => suite.prints('guarded', 'b2 '));
test('select takes else when no open entry has a caller', () => suite.prints('polling', 'else closed'));
test('select may choose any open entry', () => {
  const outputs = Array.from({ length: 12 }, (_, seed) => suite.run('either', { seed }).output);
  expect(new Set(outputs)).toEqual(new Set(['a1 ', 'b2 ']));
});
test('a hang names both entries and the task', () => {
  const report = suite.hangs('wrong_entry');
  expect(report).toMatch(/process 1 \(main\) sleeps .*process 2/);
  expect(report).toMatch(/on 'b'/);
  expect(report).toMatch(/process 2 .* sleeps .* on 'a'/);
});

test.each([
  ['closed', 'entry_select: every entry is closed, and there is no else'],
  ['stranger', 'entry_accept: process 1 is not the task that has this entry'],
  ['selector', 'select_ready: process 1 is not the task that has this entry'],
  ['own', 'entry_call: a task cannot call its own entry'],
  ['unbalanced', 'entry_finish: no call of this entry has been accepted'],
  ['twice', "entry_waiting: the entry's last rendezvous has had no END_ACCEPT"],
  ['restart', 'task_start: the task is already running'],
])('misuse: %s', suite.panics);

test('macros out of place are errors of assembly', () => {
  const source = `.include "kernel/sync/all.asm"
    task t, main\n entry e, t\n delta_semaphore s
    proc main\n ALWAYS e, main\n SELECT\n END_SELECT\n DELTA\n DELTA\n OD\n endp`;
  expect(() => imageOf(source)).toThrow(
    /belong between SELECT.*at least one WHEN.*has no OD.*at least one term/s,
  );
});
