import { expect, test } from 'vitest';
import { programs } from './support';

const suite = programs(
  `
one:    .dd 1, 10
two:    .dd 2, 20
room:   .dd 0, 0
inbox:  .dd 0, 0

; Answers eax messages, each with its words swapped.
proc swapper
        mov ebx, eax
next:   WAIT_MESSAGE inbox
        print "from ", edx, ": ", [inbox], " "
        push dword [inbox]
        mov ecx, [inbox + 4]
        mov [inbox], ecx
        pop dword [inbox + 4]
        SEND_ANSWER eax, inbox
        dec ebx
        jnz next
        ret
endp
proc quitter
        WAIT_MESSAGE inbox
        settle
        ret
endp
proc refuser
        WAIT_MESSAGE inbox
        SEND_ANSWER eax
        ret
endp
proc nothing
        ret
endp
proc deserter
        SEND_MESSAGE 1, one
        SEND_MESSAGE 99, one
        SEND_MESSAGE 1, two
        ret
endp
proc meddler
        SEND_ANSWER eax, one
        ret
endp
proc thief
        WAIT_ANSWER eax, room
        ret
endp
proc deaf
        ENQ held
        ret
endp
resource held

.macro answer_to buffer
        WAIT_ANSWER buffer, room
        print eax, ":", [room], ",", [room + 4], " "
.endm
.macro two_to routine, argument=0
        fork routine, argument
        mov edi, eax
        SEND_MESSAGE edi, one
        mov ebx, eax
        SEND_MESSAGE edi, two
        mov esi, eax
.endm
; Prints how many buffers are in the pool.
.macro drain
        xor ebx, ebx
more:   SEND_MESSAGE 1, one
        cmp eax, -1
        je empty
        inc ebx
        jmp more
empty:  print "pool ", ebx
.endm
`,
  {
    exchange: 'two_to swapper, 2\n answer_to esi\n answer_to ebx\n drain',
    nobody: '.irp pid, 0, -1, 7, 99999\n SEND_MESSAGE pid, one\n answer_to eax\n.endr\n drain',
    quitter: 'two_to quitter\n answer_to ebx\n answer_to esi\n drain',
    racing: 'two_to nothing\n answer_to ebx\n answer_to esi\n drain',
    refused: 'fork refuser\n SEND_MESSAGE eax, one\n answer_to eax',
    deserted: 'fork deserter\n call wait\n mov eax, 2\n call swapper\n drain',
    reused: `two_to quitter\n call wait\n answer_to ebx\n answer_to esi
      fork swapper, 1\n SEND_MESSAGE eax, two\n answer_to eax`,
    garbage: 'WAIT_ANSWER -1, room',
    inside: 'SEND_MESSAGE 1, one\n add eax, 4\n SEND_ANSWER eax, one',
    unread: 'SEND_MESSAGE 1, one\n SEND_ANSWER eax, one',
    meddler: 'SEND_MESSAGE 1, one\n WAIT_MESSAGE room\n fork meddler, eax',
    thief: 'SEND_MESSAGE 1, one\n fork thief, eax',
    again: 'SEND_MESSAGE 0, one\n mov ebx, eax\n WAIT_ANSWER ebx, room\n WAIT_ANSWER ebx, room',
    unanswered: 'ENQ held\n fork deaf\n SEND_MESSAGE eax, one\n WAIT_ANSWER eax, room',
  },
  { NMESSAGE: 3, MESSAGE_WORDS: 2 },
);

test('messages arrive in order, and answers may be taken in any', () =>
  suite.prints('exchange', 'from 1: 1 from 1: 2 1:20,2 1:10,1 pool 3'));
test('a receiver that does not exist gives a dummy', () =>
  suite.prints('nobody', `${'0:0,0 '.repeat(4)}pool 3`));
test('a receiver that exits gives dummies for what it read and what it did not', () =>
  suite.prints('quitter', '0:0,0 0:0,0 pool 3'));
test('a send may race with the exit', () => suite.prints('racing', '0:0,0 0:0,0 pool 3'));
test('a receiver may give a dummy itself', () => suite.prints('refused', '0:0,0 '));
test("a sender's exit leaves its messages, and loses no buffer", () =>
  suite.prints('deserted', 'from 2: 1 from 2: 2 pool 3'));
test('a reused pid starts with an empty mailbox', () =>
  suite.prints('reused', '0:0,0 0:0,0 from 1: 2 1:20,2 '));
test('a hang names the receiver', () =>
  expect(suite.hangs('unanswered')).toMatch(/process 1 \(main\) sleeps .*waiting for .*process 2 \(deaf\)/));

test.each([
  ['garbage', 'wait_answer: -1 is not a message buffer'],
  ['inside', 'send_answer: '],
  ['unread', 'send_answer: the buffer holds no message to answer'],
  ['meddler', 'send_answer: the message was not sent to process 2'],
  ['thief', 'wait_answer: process 2 has no message in the buffer'],
  ['again', 'wait_answer: process 1 has no message in the buffer'],
])('misuse: %s', suite.panics);
