import { describe, expect, test } from 'vitest';
import { programs } from './support';

const suite = programs(
  `
channel c
channel back
proc sender
.irp n, 1, -2, 0, 3
        SEND c, n
.endr
        xor eax, eax
        ret
endp
proc receiver
.rept 4
        RECEIVE c, ebx
        print ebx, " "
.endr
        xor eax, eax
        ret
endp
proc send_one
        SEND c, 7
        print "sent "
        ret
endp
proc receive_one
        RECEIVE c
        print eax, " "
        ret
endp
proc send_quietly
        SEND c, 8
        ret
endp
proc echo_once
        RECEIVE c
        SEND back, eax
        RECEIVE c
        ret
endp
proc index
        ret
endp
proc slow
        settle
        xor eax, eax
        ret
endp
`,
  {
    stream: 'PAR sender, receiver\n print eax',
    unbuffered: 'fork send_one\n settle\n print "before "\n RECEIVE c',
    in_turn: `fork receive_one\n SEND c, 1\n call wait\n PAR send_quietly, receive_one
      fork send_quietly\n call receive_one`,
    status: 'PAR_FOR 4, index\n print eax, " "\n PAR_FOR 0, index\n print eax',
    others: `fork index, 5\n mov ebx, eax\n PAR slow, slow\n call wait\n sub eax, ebx
      print eax, " ", edx\n call wait\n print " ", eax`,
    two_senders: 'PAR send_one, send_one',
    two_receivers: 'PAR receive_one, receive_one',
    later_sender: 'fork receiver\n SEND c, 1\n fork send_one',
    too_many: 'PAR_FOR NPROC, slow',
    crossed: 'fork echo_once\n SEND c, 1\n RECEIVE back\n RECEIVE back',
  },
);

describe('channels', () => {
  test('carry values in order', () => suite.prints('stream', '1 -2 0 3 0'));
  test('hold the sender until the receiver comes', () => suite.prints('unbuffered', 'before sent '));
  test('pass to another process after an exit, or into a PAR', () => suite.prints('in_turn', '1 8 8 '));
  test('a hang names the channel and its other end', () => {
    const report = suite.hangs('crossed');
    expect(report).toMatch(/a cycle of 2 waits/);
    expect(report).toMatch(/process 2 \(echo_once\) sleeps .* on 'c', waiting for process 1/);
  });
  test.each([
    ['two_senders', 'channel_send: process 3 is a second sender: the channel has process 2'],
    ['two_receivers', 'channel_receive: process 3 is a second receiver: the channel has process 2'],
    ['later_sender', 'channel_send: process 3 is a second sender: the channel has process 1'],
  ])('misuse: %s', suite.panics);
});

describe('PAR', () => {
  test('gives the first status that is not 0', () => suite.prints('status', '1 0'));
  test("leaves the caller's other children to `wait`", () => suite.prints('others', '0 5 -1'));
  test('panics if the table is full', () =>
    suite.panics('too_many', 'par_branches: no process for branch 15'));
});
