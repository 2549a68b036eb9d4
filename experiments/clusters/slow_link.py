"""Joins two new network devices by a link with a delay. Not every kernel has netem for that.

python -m clusters.slow_link DEVICE DEVICE SECONDS
"""

import fcntl
import os
import select
import struct
import sys
import time
from collections import deque
from contextlib import suppress

TUNSETIFF, IFF_TAP, IFF_NO_PI = 0x400454CA, 0x0002, 0x1000


def tap(name: str) -> int:
    device = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TAP | IFF_NO_PI))
    return device


def main() -> None:
    one, other, delay = tap(sys.argv[1]), tap(sys.argv[2]), float(sys.argv[3])
    under_way: deque[tuple[float, int, bytes]] = deque()  # when and where each frame arrives
    while True:
        wait = max(0, under_way[0][0] - time.monotonic()) if under_way else None
        for source in select.select([one, other], [], [], wait)[0]:
            target = other if source == one else one
            under_way.append((time.monotonic() + delay, target, os.read(source, 65536)))
        while under_way and under_way[0][0] <= time.monotonic():
            with suppress(OSError):  # the device is not up yet
                os.write(*under_way.popleft()[1:])


if __name__ == "__main__":
    main()
