import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { passes } from '../support';
import { programs } from './support';

/** Steps on a pool of 24 units and a list of 8 triples, with what a plain model prints for them. */
function script(seed) {
  const draws = fc.sample(fc.tuple(fc.nat(3), fc.nat(23), fc.nat(4)), { seed, numRuns: 150, unbiased: true });
  const free = Array(24).fill(false);
  const list: string[] = [];
  const lines: string[] = [];
  let output = '';
  const extents = () =>
    [...free.map(Number).join('').matchAll(/1+/g)].map((run) => [run.index + 100, run[0].length]);
  for (const [kind, at, n] of draws) {
    const m = at % (list.length + 1);
    if (kind === 0 && at + n < 24 && free.slice(at, at + n + 1).every((unit) => !unit)) {
      free.fill(true, at, at + n + 1);
      lines.push(`FREE pool, ${at + 100}, ${n + 1}\n call show_pool`);
      output += `${extents().flat().join(' ')} \n`.trimStart();
    } else if (kind === 1) {
      const fit = extents().find(([, length]) => length > n);
      if (fit) free.fill(false, fit[0] - 100, fit[0] - 100 + n + 1);
      lines.push(`mov ebx, ${n + 1}\n call try_allocate`);
      output += `${fit?.[0] ?? 'none'}\n`;
    } else if (kind === 2 && list.length + n <= 8) {
      const triples = Array.from({ length: n }, (_, i) => LETTERS.slice(at + 3 * i, at + 3 * i + 3));
      list.splice(m, 0, ...triples);
      lines.push(`INSERT triples, ${m}, ${n}, [letters + ${at}]`);
    } else if (kind === 3 && m + n <= list.length) {
      lines.push(
        `REMOVE triples, ${m}, ${n}, text\n mov eax, offset text\n mov edx, ${3 * n}\n call console_write`,
      );
      output += list.splice(m, n).join('');
    }
  }
  return { body: lines.join('\n'), output };
}

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN';
const random = script(1);

const suite = programs(
  `
delta_semaphore p
delta_semaphore z, 1
delta_semaphore n
place token, 1
place spent
delta_monitor shop
semaphore plain, 1
sequence list, 4
sequence other, 4
sequence triples, 8, 3
memory pool
memory tiny, 1
letters: .ascii "${LETTERS}"
text:    .space 16
numbers: .dd 1, 2, 3, 4
room:    .space 16
pieces:  .dd 30, 10, 10, 10, 20, 10

proc all_three
        DELTA
        POSITIVE p
        ZERO z
        NEGATIVE n
        DO_ADD p, 10
        DO_SET z, 7
        DO_ADD z, 1
        OD
        print "go "
        ret
endp
proc at_zero
        ZERO z
        print "saw it"
        ret
endp
proc taker
        mov ebx, eax
        FROM p
        print ebx
        ret
endp
proc relay
        DELTA
        FROM spent
        TO p
        OD
        ret
endp
proc trier
        DELTA
        FROM p
        OD refused
        print "took "
        ret
refused:
        print "refused "
        ret
endp
transition fire
        FROM token
        ZERO z
        TO spent, spent
end_transition
proc on_alarm
        DELTA
        TO p
        OD done
done:   ret
endp
proc leaver
        DELTA_LEAVE shop
        ret
endp
proc remover
        REMOVE list, 1, 2, room
        print [room], [room + 4]
        ret
endp
proc inserter
        INSERT list, AT_END, 2, numbers
        print "in "
        ret
endp
proc mover
        DELTA
        REMOVE list, AT_END, 1, room
        INSERT other, 0, 1, room
        OD
        ret
endp
proc big_user
        ALLOCATE pool, 25, room
        print "got ", [room], " "
        ret
endp
proc show_pool
        mov ecx, [pool + ssem.value]
        mov eax, [pool + ssem.elements]
next:   dec ecx
        js done
        print [eax + extent.start], " ", [eax + extent.length], " "
        add eax, extent.size
        jmp next
done:   print "\\n"
        ret
endp
proc try_allocate
        DELTA
        ALLOCATE pool, ebx, room
        OD none
        print [room], "\\n"
        ret
none:   print "none\\n"
        ret
endp

; A kind of a program's own: it keeps only the greatest number inserted.
structured_kind greatest_kind, 4, keeping
structured greatest, greatest_kind, 1, 4
operation keeping, 0, keep
proc keep
        mov edx, [edx + term.z]
        mov edx, [edx]
        mov dword [eax + ssem.value], 1
        mov eax, [eax + ssem.elements]
        cmp edx, [eax]
        jl done
        mov [eax], edx
done:   ret
endp
`,
  {
    predicate: `fork all_three\n settle\n DO_SET p, 1\n DO_SET n, -1\n settle\n print "1 "
      DO_SET p, 0\n DO_SET z, 0\n settle\n print "2 "\n DO_SET n, 0\n DO_SET p, 1\n settle\n print "3 "
      DO_ADD n, -1\n call wait\n print [p], " ", [z]`,
    brief: 'fork at_zero\n settle\n DO_SET z, 0\n DO_SET z, 1',
    fifo: '.irp k, 1, 2, 3\n fork taker, k\n settle\n.endr\n.rept 3\n TO p\n call wait\n.endr',
    no_barging:
      'fork relay\n settle\n TO spent\n DELTA\n FROM spent\n OD late\n print "barged"\nlate: print [p]',
    chain: 'fork taker, 5\n settle\n fork relay\n settle\n TO spent',
    trying: 'call trier\n TO p\n call trier\n call trier',
    handler: `mov eax, VEC_DISK + 3\n mov edx, on_alarm\n call irq_attach\n fork taker, 6\n settle
      int VEC_DISK + 3`,
    petri: 'fork fire\n settle\n print [spent]\n DO_SET z, 0\n call wait\n print [spent], [token]',
    stuck: 'FROM token\n fork fire',
    doubled: 'FROM token, token',
    plain: 'POSITIVE plain',
    forbidden: 'DO_ADD list, 1',
    reenter: 'DELTA_ENTER shop\n DELTA_ENTER shop',
    leaver: 'DELTA_ENTER shop\n fork leaver',
    removal:
      'fork remover\n INSERT list, 0, 2, numbers\n settle\n print "wait "\n INSERT list, 2, 1, [numbers + 12]',
    full: 'INSERT list, 0, 3, numbers\n fork inserter\n settle\n print "full "\n REMOVE list, 0, 1, room',
    moving: 'fork mover\n INSERT list, 0, 3, numbers\n REMOVE other, 0, 1, text\n print [text], [list]',
    own_kind:
      '.irp k, 4, 8, 0\n INSERT greatest, 0, 1, [numbers + k]\n.endr\n mov eax, [greatest + ssem.elements]\n print [eax]',
    merging:
      'fork big_user\n FREE pool, 100, 5\n settle\n INSERT pool, 0, 3, pieces\n call wait\n call show_pool',
    random: random.body,
    oversize: 'INSERT list, 0, 5, numbers',
    negative: 'REMOVE list, 0, -1, room',
    no_remove: 'REMOVE pool, 0, 1, room',
    no_allocate: 'ALLOCATE list, 1, room',
    twice: 'FREE pool, 10, 10\n FREE pool, 10, 10',
    overlap_below: 'FREE pool, 10, 10\n FREE pool, 19, 5',
    overlap_above: 'FREE pool, 10, 10\n FREE pool, 5, 6',
    fragments: 'FREE tiny, 10, 1\n FREE tiny, 20, 1',
    wrap: 'FREE pool, -4, 8',
    nothing: 'ALLOCATE pool, 0, room',
  },
);

describe('Delta', () => {
  test('waits for all three kinds of test at once, then acts in order', () =>
    suite.prints('predicate', '1 2 3 go 11 8'));
  test('misses no state, however brief', () => suite.prints('brief', 'saw it'));
  test('serves the oldest sleeper first', () => suite.prints('fifo', '123'));
  test('lets no newcomer ahead of a sleeper', () => suite.prints('no_barging', '1'));
  test("one sleeper's action lets an older one go", () => suite.prints('chain', '5'));
  test('with a label, does not sleep', () => suite.prints('trying', 'refused took refused '));
  test('with a label, serves a handler', () => suite.prints('handler', '6'));
  test('a transition waits on its inhibitor arc', () => suite.prints('petri', '020'));
  test('a hang names the semaphore', () =>
    expect(suite.hangs('stuck')).toMatch(/process 2 \(fire\) sleeps .* semaphore 'token' .*by process 1/));
  test.each([
    ['doubled', 'delta_act: an earlier term of this Delta took what a later one needs'],
    ['plain', 'DELTA: this is not a Delta semaphore'],
    ['forbidden', 'DO_ADD: this kind of semaphore has no such operation'],
    ['reenter', 'delta_enter_test: process 1 is already inside the monitor'],
    ['leaver', 'delta_leave: process 2 is not inside the monitor'],
  ])('misuse: %s', suite.panics);
});

describe('structured semaphores', () => {
  test('REMOVE waits for its elements', () => suite.prints('removal', 'wait 24'));
  test('INSERT waits for room', () => suite.prints('full', 'full in '));
  test('one Delta moves an element between two', () => suite.prints('moving', '32'));
  test('a program can add a kind', () => suite.prints('own_kind', '3'));
  test('ALLOCATE waits until extents have merged', () => suite.prints('merging', 'got 10 35 5 100 5 \n'));
  test('random operations agree with a model', () =>
    expect(passes(...suite.program('random')).output).toBe(random.output));
  test.each([
    ['oversize', 'sequence_has_room: the semaphore has room for only 4 elements'],
    ['negative', 'sequence_has_elements: a count of -1 elements'],
    ['no_remove', 'REMOVE: this kind of semaphore has no such operation'],
    ['no_allocate', 'ALLOCATE: this kind of semaphore has no such operation'],
    ['twice', 'extent_free: part of the extent at 10 is free already'],
    ['overlap_below', 'extent_free: part of the extent at 19 is free already'],
    ['overlap_above', 'extent_free: part of the extent at 5 is free already'],
    ['fragments', 'ssem_open: the semaphore is full, at 1'],
    ['wrap', 'extent_free: the extent at -4 runs past the last address'],
    ['nothing', 'memory_fit: a length of 0'],
  ])('misuse: %s', suite.panics);
});
