"""Runs a command on a pseudo-terminal of its own. Usage: on-terminal.py COMMAND...

What it prints is copied out. Each line of input is an order: `type TEXT` with backslash escapes,
`signal NAME` for the process group, or `hang-up`. The last line says how the command ended.
"""
import os
import pty
import select
import signal
import sys

pid, terminal = pty.fork()
if pid == 0:
    os.execvp(sys.argv[1], sys.argv[1:])

sources = [0, terminal]
while terminal in sources:
    for source in select.select(sources, [], [])[0]:
        try:
            data = os.read(source, 65536)
        except OSError:
            data = b""
        if not data:
            sources.remove(source)
        elif source == terminal:
            os.write(1, data)
        else:
            for order in data.decode().splitlines():
                verb, _, rest = order.partition(" ")
                if verb == "type":
                    os.write(terminal, rest.encode().decode("unicode_escape").encode())
                elif verb == "signal":
                    os.killpg(pid, getattr(signal, rest))
                else:
                    os.close(terminal)
                    sources.remove(terminal)
            break
print("\nended with", os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
