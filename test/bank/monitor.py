"""The board's side of examples/monitor-target.js, on a pseudo-terminal whose name it prints."""
import os
import subprocess

board, port = os.openpty()
name = os.ttyname(port)
subprocess.run(["stty", "-F", name, "115200", "raw", "-echo", "min", "0", "time", "200"], check=True)
print(name, flush=True)

HOLE = 0xDEAD0000
memory = {}
for line in os.fdopen(board, "rb", buffering=0):
    verb, *numbers = line.decode().split()
    address, *value = [int(number, 16) for number in numbers]
    lanes = range(int(verb[1:]) // 8)
    if address == HOLE:
        reply = "bus error"
    elif value:
        memory.update({address + i: value[0] >> 8 * i & 0xFF for i in lanes})
        reply = "ok"
    else:
        reply = format(sum(memory.get(address + i, 0) << 8 * i for i in lanes), "x")
    os.write(board, f"{reply}\r\n".encode())
