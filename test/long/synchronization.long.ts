// Searches of the locks and the higher primitives that are too long for every run of the tests.
import { describe, expect, test } from 'vitest';
import { programs } from '../kernel/sync/support';
import { CLAIMS, explored, perform } from '../support/gallery';
import { COUNTING, FOR_TWO, KINDS, lockImage, UNFAIR } from '../support/locks';

describe.each(KINDS.filter((kind) => !FOR_TWO.includes(kind)))('%s on three CPUs', (kind) => {
  test.each(['sc', 'tso'])('under %s', (model) => {
    const image = lockImage(kind, COUNTING.includes(kind) ? 2 : 0);
    const result = explored(image, { cpus: 3, model, check: ['starvation'] });
    expect([result.verdict, result.complete]).toEqual([UNFAIR.includes(kind) ? 'starvation' : 'ok', true]);
  });
});

test.each([
  'explore getblk-miss.asm -D FIX -D BLOCKS=3 -D ROUNDS=2',
  'explore getblk-miss.asm -D FIX -D BLOCKS=3 --cpus 3',
])('%s', (command) => expect(perform(command).verdict).toBe('ok'));

// A stated run must not be an accident of the default seed.
test.each(CLAIMS.filter(({ command }) => command.startsWith('run')))(
  '$command on other seeds',
  ({ command, verdict }) => {
    for (let seed = 2; seed <= 12; seed++)
      expect(perform(command, { seed }).verdict, `seed ${seed}`).toBe(verdict);
  },
);

test.each(CLAIMS.filter(({ command, verdict }) => /^run.*races,order/.test(command) && verdict === 'ok'))(
  '$command on random schedules under TSO',
  ({ command }) => {
    const result = perform(command.replace('run', 'explore'), {
      model: 'tso',
      strategy: 'random',
      schedules: 20,
    });
    expect(result.verdict, result.text).toBe('incomplete');
  },
);

const SHARED = `
resource r
monitor hoare
condition hoare_go, hoare
monitor mesa, MESA
condition mesa_go, mesa
task server, serve
entry a, server
entry b, server
channel c
place token, 1
place spent
delta_semaphore owed, -1
delta_monitor shop
sequence list, 1
memory pool, 2
shared: .dd 0
text:   .dd 6
room:   .dd 0
other:  .dd 0

proc enq_once
        ENQ r
        inc dword [shared]
        DEQ r
        ret
endp
.macro monitor_pair which
procedure \\which\\()_waiter, which
        cmp dword [shared], 0
        jne done
        WAIT \\which\\()_go
done:   assert [shared] == 1
        ret
endp
procedure \\which\\()_signaller, which
        mov dword [shared], 1
        QUEUE \\which\\()_go
        jz nobody
        SIGNAL \\which\\()_go
nobody:   ret
endp
.endm
monitor_pair hoare
monitor_pair mesa
proc answer_once
        WAIT_MESSAGE other
        inc dword [other]
        SEND_ANSWER eax, other
        ret
endp
proc nothing
        ret
endp
proc ask_and_go
        SEND_MESSAGE 1, text
        ret
endp
proc serve
        test eax, eax
        jnz choosing
        ACCEPT a
        inc eax
        END_ACCEPT a, eax
        ret
choosing:
        SELECT
        ALWAYS a, on_a
        ALWAYS b, on_b
        END_SELECT
on_a:   panic "nobody called a"
on_b:   END_ACCEPT b, eax
        ret
endp
proc either_end
        test eax, eax
        jnz receiver
        SEND c, 5
        SEND c, 6
        ret
receiver:
        RECEIVE c, ebx
        RECEIVE c
        assert ebx == 5
        assert eax == 6
        ret
endp
transition spend
        FROM token
        TO spent
end_transition
proc shopper
        DELTA
        NEGATIVE owed
        DELTA_ENTER shop
        OD
        inc dword [shared]
        DELTA_LEAVE shop
        ret
endp
proc insert_two
        INSERT list, 0, 1, text
        INSERT list, AT_END, 1, text
        ret
endp
proc free_two
        FREE pool, 20, 4
        FREE pool, 16, 4
        ret
endp
`;

const BODIES = {
  enq: 'fork enq_once\n call enq_once\n call wait\n assert [shared] == 2',
  hoare: 'fork hoare_signaller\n call hoare_waiter',
  mesa: 'fork mesa_signaller\n call mesa_waiter',
  message: 'fork answer_once\n SEND_MESSAGE eax, text\n WAIT_ANSWER eax, room\n assert [room] == 7',
  dummy: 'fork nothing\n SEND_MESSAGE eax, text\n WAIT_ANSWER eax, room\n assert eax == ANSWER_DUMMY',
  abandoned:
    'fork ask_and_go\n call answer_once\n call wait\n assert [kernel.message_pool + kernel.envelope.stage] == 0',
  rendezvous: 'START server\n CALL_ENTRY a, 4\n assert edx == 5\n CALL_ENTRY a\n assert eax == -1',
  select: 'START server, 1\n CALL_ENTRY b, 4\n assert edx == 4',
  channel: 'fork either_end\n mov eax, 1\n call either_end',
  par: 'PAR nothing, nothing\n assert eax == 1',
  petri: 'fork spend\n DELTA\n FROM spent\n ZERO token\n OD',
  delta_monitor: 'fork shopper\n call shopper\n call wait\n assert [shared] == 2',
  sequence: 'fork insert_two\n REMOVE list, 0, 1, room\n REMOVE list, 0, 1, room\n assert [room] == 6',
  memory: 'fork free_two\n ALLOCATE pool, 8, room\n assert [room] == 16',
};

const TINY = { NPROC: 3, NMESSAGE: 1, MESSAGE_WORDS: 1, KERNEL_STACK: 512 };
const whole = programs(SHARED, BODIES, TINY);
/** The timer multiplies the states, and with no preemption it does nothing to kernel processes. */
const noTimer = (name, text) =>
  name === 'kernel/scheduler.asm' ? text.replace('TIME_SLICE + SWITCH_TIME', '0') : undefined;
const unpreempted = programs(SHARED, BODIES, { ...TINY, PREEMPT: 0 }, noTimer);

describe.each(whole.names)('%s', (name) => {
  test('on every schedule of two CPUs with no preemption', () => {
    const result = explored(...unpreempted.program(name, { cpus: 2 }));
    expect(result.verdict, result.message).toBe('ok');
  });

  test('on every schedule of two CPUs with one preemption or interrupt', () => {
    const result = explored(...whole.program(name, { cpus: 2, strategy: 'bounded', preemptions: 1 }));
    expect(result.verdict, result.message).toBe('incomplete');
    expect(result.coverage.join()).toContain('all with at most 1 preemption');
  });

  test('on 200 random schedules of three CPUs under TSO, with no race and one lock order', () => {
    const options = { cpus: 3, model: 'tso', check: ['races', 'order'], strategy: 'random', schedules: 200 };
    const result = explored(...whole.program(name, options));
    expect(result.verdict, result.message).toBe('incomplete');
    expect(result.schedules).toBeGreaterThanOrEqual(200);
  });
});
