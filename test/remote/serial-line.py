"""A serial line with a shell at its far end. It prints the port's path.

Each line of input plugs the cable in (`up`) or pulls it out (`down`). The end of input ends it.
"""
import os
import pty
import select
import signal
import tty

near, port = pty.openpty()
tty.setraw(port)
pid, far = pty.fork()
if pid == 0:
    os.execve("/bin/sh", ["sh", "-i"], {"PS1": "# ", "PATH": os.environ["PATH"]})
print(os.ttyname(port), flush=True)

is_up = True
while True:
    ready = select.select([0, near, far], [], [])[0]
    if 0 in ready:
        order = os.read(0, 100)
        if not order:
            break
        is_up = order.split()[-1] == b"up"
        print("done", flush=True)
    for source, sink in (near, far), (far, near):
        data = os.read(source, 4096) if source in ready else b""
        if data and is_up:
            os.write(sink, data)
os.killpg(pid, signal.SIGKILL)
