"""Sends and receives in one guest's network. Each line of input is an order, and gets one line in answer.

An order has the moments at which to begin, to start measuring and to end, by the clock that all guests share.
"""

import json
import select
import socket
import struct
import sys
import time
from contextlib import ExitStack, suppress
from itertools import cycle

SINK_PORT = 9
UDP_SEGMENT = 103
HEADERS = 92  # of a datagram in its tunnel
LARGE, SMALL, SEGMENTS = 1472, 40, 32
FLOWS = 32  # so that both paths of a split link get some


def flood(order, stack):
    """Large packets and broadcasts are one flow. Small ones are many flows, and most leave as offloaded segments."""
    kind, sends = order["kind"], []
    for index in range(FLOWS if kind == "small" else 1):
        sender = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        sender.setblocking(False)
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2**24)  # or a full queue would hold it back
        size = SMALL if kind == "small" else LARGE
        if index % 2:
            sender.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, size)
            sends.append((sender, bytes(size * SEGMENTS), (size + HEADERS) * SEGMENTS))
        else:
            sends += [(sender, bytes(size), size + HEADERS)] * (SEGMENTS // 4)
    offered = 0
    for sender, data, cost in cycle(sends):
        while (now := time.monotonic()) < order["end"] and offered > (now - order["begin"]) * order["kbps"] * 125:
            time.sleep(0.005)
        if now >= order["end"]:
            return
        with suppress(BlockingIOError):
            sender.sendto(data, (order["to"], SINK_PORT))
        offered += cost


def stream(order, stack):
    senders = [stack.enter_context(socket.socket()) for _ in range(order["streams"])]
    for sender in senders:
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))  # nothing follows the end
        sender.setblocking(False)
        sender.connect_ex((order["to"], order["port"]))
    while (left := order["end"] - time.monotonic()) > 0:
        for sender in select.select([], senders, [], left)[1]:
            try:
                sender.send(bytes(2**16))
            except BlockingIOError:
                pass
            except ConnectionError:
                senders.remove(sender)


def receive(order, stack):
    """The kbit/s of data that arrive while it measures."""
    listener = stack.enter_context(socket.create_server(("", order["port"]), backlog=64))
    readers, marks, total = [listener], [], 0
    for moment in (order["measure"], order["end"]):
        while True:
            now = time.monotonic()
            ready = select.select(readers, [], [], max(0, moment - now))[0]
            for reader in ready:
                if reader is listener:
                    readers.append(stack.enter_context(listener.accept()[0]))
                    continue
                try:
                    total += len(reader.recv(2**22))
                except ConnectionError:
                    readers.remove(reader)
            if now >= moment:
                break
        marks.append((min(now, order["end"]), total))
    (first, before), (last, after) = marks
    return (after - before) / (last - first) / 125


def main():
    with socket.socket(type=socket.SOCK_DGRAM) as sink:  # so that floods cause no errors in reply
        sink.bind(("", SINK_PORT))
        print("null", flush=True)
        for order in map(json.loads, sys.stdin):
            with ExitStack() as stack:
                if order["do"] != "receive":
                    time.sleep(max(0, order["begin"] - time.monotonic()))
                result = {"flood": flood, "stream": stream, "receive": receive}[order["do"]](order, stack)
            print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
