"""Runs a command on a pseudo-terminal. Standard input lists [keys, awaited text] pairs as JSON.

Prints all that the terminal showed, and exits as the command did.
"""
import json
import os
import pty
import select
import signal
import sys

PATIENCE = 30

dialogue = json.load(sys.stdin)
pid, terminal = pty.fork()
if pid == 0:
    os.execv(sys.argv[1], sys.argv[1:])


def read():
    """The next output, or nothing once the command has ended."""
    if not select.select([terminal], [], [], PATIENCE)[0]:
        os.kill(pid, signal.SIGKILL)
        sys.exit("the command went silent")
    try:
        output = os.read(terminal, 4096)
    except OSError:
        return b""
    sys.stdout.buffer.write(output)
    return output


for keys, awaited in dialogue:
    shown = b""
    # Readline takes keys that arrive together for a paste, in which Tab does not complete.
    for piece in keys.replace("\t", "\0\t").split("\0"):
        os.write(terminal, piece.encode())
        while keys.endswith("\t") and piece != "\t" and piece.encode() not in shown:
            shown += read() or sys.exit(f"it ended before echoing {piece!r}")
    while awaited.encode() not in shown:
        shown += read() or sys.exit(f"it ended before showing {awaited!r}")
while read():
    pass
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
