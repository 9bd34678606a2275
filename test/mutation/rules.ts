// The mutants of a file of the kernel: each lacks one lock, unlock, wakeup, masking or second look. They are found
// by the rules below, so new code in the kernel gets its mutants without anyone listing them.

const LOCKS = ['spin_lock', 'sem_p', 'sem_p_abortable', 'sem_p_interruptible', 'dev_enter', 'move_to_cpu'];
const UNLOCKS = ['spin_unlock', 'sem_v', 'dev_leave', 'gate_leave', 'brelse'];
const WAKEUPS =
  /^(wakeup|waitq_wake\w*|wake_\w+|resume|end_sleep|make_ready|request_reschedule|delta_serve_sleepers)$/;
const MASKINGS = ['irq_mask', 'irq_unmask'];
/** After a call of one of these, as after a lock or a V, others may have changed what the caller saw. */
const LETS_OTHERS_IN =
  /^(suspend|sleep\w*|waitq_sleep\w*|dev_sleep\w*|await_output|sem_cp|evict|bsync|write_out|claim_pinned)$/;

const isJump = (op) => /^j/.test(op);
const isConditional = (op) => /^(j(?!mp$)|set|cmov)/.test(op);
const targetOf = ({ op, operands }) => (op === 'call' || isJump(op) ? operands : '');

/** Each has its `line` from 1, and the proc or macro that it is in. */
function statementsOf(text) {
  let routine = '';
  return text.split('\n').flatMap((row, index) => {
    const [, label = '', op = '', operands = ''] = /^(?:(\w+):)?\s*([^\s;]*)\s*([^;]*?)\s*(?:;.*)?$/.exec(
      row,
    );
    if (op === 'proc' || op === '.macro') routine = operands.split(' ')[0];
    const statement = { line: index + 1, routine, label, op, operands };
    if (op === 'endp' || op === '.endm') routine = '';
    return statement.routine && (label || op) ? [statement] : [];
  });
}

/** What stands in for the statement: all that it did besides, such as loading eax or returning. */
function without({ op, operands }) {
  if (op === 'take' || op === 'drop') return `lea eax, ${operands}`;
  if (op === 'lock') return operands;
  if (op === 'nest') return 'cpuid ecx';
  if (op === 'popf') return 'lea esp, [esp + 4]';
  return op === 'jmp' ? 'ret' : 'nop';
}

function kindOf(statement) {
  const { op, operands } = statement;
  const target = targetOf(statement);
  if (['take', 'lock', 'mfence'].includes(op) || LOCKS.includes(target)) return 'lock';
  if (['drop', 'free_lockword'].includes(op) || UNLOCKS.includes(target)) return 'unlock';
  if (WAKEUPS.test(target) || operands.startsWith('[CPU_IPI]')) return 'wakeup';
  const masks = ['cli', 'sti', 'popf', 'nest', 'unnest'].includes(op) || operands.includes('[CPU_PENDING]');
  return masks || MASKINGS.includes(target) ? 'masking' : undefined;
}

/** The statements that can follow this one in its routine, up to and including those that are `last`. */
function reachedFrom(body, start, last) {
  const reached = new Set();
  const visit = (at) => {
    if (!body[at] || reached.has(body[at])) return;
    reached.add(body[at]);
    if (!last(body[at])) follow(at);
  };
  const follow = (at) => {
    const { op, operands } = body[at];
    if (isJump(op)) visit(body.findIndex(({ label }) => label === operands));
    if (!['jmp', 'ret', 'iret', 'panic'].includes(op)) visit(at + 1);
  };
  follow(body.indexOf(start));
  return [...reached];
}

/**
 * A `take` with its `drop`s, or a `nest` with its `unnest`. Without just one of them the kernel panics at once, so
 * only the loss of the whole section shows whether a test needs what it protects.
 */
function sectionsOf(body) {
  const sections = [];
  for (const opener of body.filter(({ op }) => op === 'take' || op === 'nest')) {
    const closes = ({ op, operands }) => ['drop', 'unnest'].includes(op) && operands === opener.operands;
    const closers = reachedFrom(body, opener, closes).filter(closes);
    const joined = sections.find((section) => closers.some((closer) => section.has(closer)));
    if (joined) for (const each of [opener, ...closers]) joined.add(each);
    else if (closers.length > 0) sections.push(new Set([opener, ...closers]));
  }
  return sections.map((section) => [...section]);
}

function letsOthersIn(statement) {
  const target = targetOf(statement);
  return (
    ['take', 'sleep_in', 'lock_as_task', 'guard_from_inside', 'wfi'].includes(statement.op) ||
    [...LOCKS, 'sem_v'].includes(target) ||
    LETS_OTHERS_IN.test(target)
  );
}

/** Whether the condition of a jump comes from memory, or from what a routine has just returned. */
function looksAtState(body, conditional) {
  const before = body.slice(0, body.indexOf(conditional));
  const at = before.findLastIndex(({ op }) => /^(cmp|test|inc|dec|bts|remque)$/.test(op));
  return (
    at >= 0 && (before[at].operands.includes('[') || before.slice(at - 2, at).some(({ op }) => op === 'call'))
  );
}

/**
 * A look is a test of shared state in a routine that locks, sleeps or does V, or in a driver's interrupt, which may
 * have waited at its gate. No rule can tell which answer a careless author would take for granted, so each look gives
 * a mutant for either. A jump back after a sleep is a `while`, and without it an `if`.
 */
function looksOf(body) {
  const openers = body.filter((each) => letsOthersIn(each) && each.op !== 'jmp');
  const waits = openers.length > 0 || body[0].routine.endsWith('_interrupt');
  const looks = waits ? body.filter((each) => isConditional(each.op) && looksAtState(body, each)) : [];
  const answers = looks.flatMap((look) => {
    const { op, operands } = look;
    const [never, always] = op.startsWith('set')
      ? [`mov ${operands}, 0`, `mov ${operands}, 1`]
      : ['nop', `${isJump(op) ? 'jmp' : 'mov'} ${operands}`];
    return [
      { statement: look, instead: never, note: 'never' },
      { statement: look, instead: always, note: 'always' },
    ];
  });
  const loops = openers
    .filter((opener) => /sleep|await/.test(targetOf(opener) || opener.op))
    .map((opener) => body[body.indexOf(opener) + 1])
    .filter(
      (next) => next?.op === 'jmp' && body.some((to) => to.label === next.operands && to.line < next.line),
    )
    .map((statement) => ({ statement, instead: 'nop', note: 'never' }));
  return [...answers, ...loops];
}

/** A mutant's `name` has no line number, so it outlasts edits elsewhere in the file. */
export function mutantsOf(file, text) {
  const statements = statementsOf(text);
  const names = new Map();
  const mutant = (kind, changes, note) => {
    const [{ line, routine, op, operands }] = changes[0];
    const name = `${routine}: ${`${op} ${operands}`.trim()}${note ? `, ${note}` : ''}`;
    names.set(name, (names.get(name) ?? 0) + 1);
    const rows = text.split('\n');
    for (const [{ line, label }, instead] of changes) rows[line - 1] = `${label && `${label}:`} ${instead}`;
    const span = statements.filter((each) => each.routine === routine);
    return {
      ...{ kind, file, line, routine, text: rows.join('\n') },
      name: names.get(name) > 1 ? `${name} (${names.get(name)})` : name,
      span: [span[0].line, span.at(-1).line],
    };
  };
  return [...new Set(statements.map(({ routine }) => routine))].flatMap((routine) => {
    const body = statements.filter((each) => each.routine === routine);
    const removal = (statement) => [statement, without(statement)];
    return [
      ...body.filter(kindOf).map((each) => mutant(kindOf(each), [removal(each)])),
      ...sectionsOf(body).map((section) => mutant('section', section.map(removal), 'whole section')),
      ...looksOf(body).map(({ statement, instead, note }) => mutant('look', [[statement, instead]], note)),
    ];
  });
}
