// The mutants that no test catches, each with the reason why its code stays in the kernel.

const ONE_WORD =
  'It guards one read or write of one word, which is safe alone. Without it, the rule that the lock covers the field would have an exception.';

export const KEPT = {
  'flush_pinned: je release, never':
    'It saves writing a block that someone has written meanwhile. A second write would do no harm.',
  'take_free: jz next, never':
    'A free buffer with no pins has a free semaphore, so CP never fails. If a change broke that, the buffer would get two holders.',
  'evict: take [free_lock], whole section': ONE_WORD,
  'gate_leave: lock btr dword [eax + irq.queued], 0':
    'The only other writer sets a bit that is set already. The prefix keeps every change to the word atomic.',
  'terminal_write: call wakeup': "The terminal's next interrupt would wake the next writer too, but later.",
  'ends_release: take [r10d], whole section': ONE_WORD,
  'before_user_mode: cli':
    'Its callers only pop registers and return, but they are promised that interrupts are masked.',
};
