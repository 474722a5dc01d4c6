"""A serial line with a shell at its far end. It prints the port's path.

Each line of input plugs the cable in (`up`) or pulls it out (`down`). After `down N`, it comes back
by itself once N requests to quit have been lost, and after `down N noisy` it then gives a stray byte.
The end of input ends it.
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

is_up, to_lose = True, 0
while True:
    ready = select.select([0, near, far], [], [])[0]
    if 0 in ready:
        order = os.read(0, 100).split()
        if not order:
            break
        is_up, to_lose = order[0] == b"up", int(order[1]) if order[1:] else 0
        print("done", flush=True)
    for source, sink in (near, far), (far, near):
        data = os.read(source, 4096) if source in ready else b""
        if data and is_up:
            os.write(sink, data)
        elif to_lose and b"#quit" in data:
            to_lose -= 1
            is_up = not to_lose
            if is_up and b"noisy" in order:
                os.write(near, b"\xff")
os.killpg(pid, signal.SIGKILL)
