"""One `rb pipe` process. apps/cli/src/pipe/wire.ts describes the messages."""

import codecs
import contextlib
import json
import os
import shlex
import struct
import subprocess
import sys
import threading
import warnings
from collections.abc import Mapping, Sequence
from queue import SimpleQueue
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error, InputError, RbWarning, RunError

PROTOCOL = 1
MARKER = b"\xffrb-reply\xfe"
LENGTHS = struct.Struct("<II")
ERRORS = {"InputError": InputError, "RunError": RunError}


class Doubles:
    """Numbers that travel in binary."""

    def __init__(self, array: NDArray[np.float64]) -> None:
        self.bytes = array.astype("<f8", copy=False).tobytes()


def encode(message: Mapping[str, object]) -> bytes:
    numbers = bytearray()

    def plain(value: object) -> object:
        if isinstance(value, Doubles):
            numbers.extend(value.bytes)
            return {"$array": [(len(numbers) - len(value.bytes)) // 8, len(value.bytes) // 8]}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if isinstance(value, Mapping):
            return dict(value)
        raise TypeError(f"{value!r} is a {type(value).__name__}")

    try:
        text = json.dumps(message, default=plain, allow_nan=False).encode()
    except (TypeError, ValueError) as error:
        cure = "Give finite numbers, text, lists and dicts."
        raise InputError(f"A value cannot be sent to rb ({error}). {cure}") from None
    return LENGTHS.pack(len(text), len(numbers)) + text + numbers


def decode(text: bytearray, numbers: bytearray) -> Any:
    def revive(value: dict[str, Any]) -> object:
        if "$array" not in value:
            return value
        start, count = value["$array"]
        return np.frombuffer(numbers, "<f8", count, 8 * start)

    return json.loads(text, object_hook=revive)


def warn(message: str) -> None:
    """Warns at the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RbWarning, stacklevel=level)


class Process:
    """Two threads do all the reading and writing, so that a KeyboardInterrupt never cuts a message in two."""

    def __init__(self, command: Sequence[str] | None) -> None:
        if isinstance(command, str):
            raise InputError(f"The command is text. Give a list of its words, like {[command]}.")
        words = list(command or shlex.split(os.environ.get("RB_COMMAND") or "rb"))
        self._owner = os.getpid()
        try:
            # In a session of its own, it does not hear the terminal's Ctrl-C. `call` passes that on.
            self._child = subprocess.Popen(
                [*words, "pipe", "--parent", str(self._owner)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
                start_new_session=True,
            )
        except OSError as error:
            cure = 'Install the rb command, or set RB_COMMAND to "node CLONE/apps/cli/dist/index.js".'
            raise Error(f"Cannot start {shlex.join(words)} ({error.strerror}). {cure}") from None
        self.pid = self._child.pid
        self._requests: SimpleQueue[bytes | None] = SimpleQueue()
        self._replies: SimpleQueue[dict[str, Any] | None] = SimpleQueue()
        self._turn = threading.Lock()
        self._count = 0
        self._printed = ""
        self._ended: str | None = None
        threading.Thread(target=self._write, args=[self._child.stdin], daemon=True).start()
        threading.Thread(target=self._read, args=[self._child.stdout], daemon=True).start()

    def call(self, name: str, **arguments: object) -> Any:
        if os.getpid() != self._owner:
            raise Error("This simulation belongs to the process that made it. Make a new one in each process.")
        with self._turn:
            if self._ended:
                raise Error(self._ended)
            self._count += 1
            request = encode({"id": self._count, "protocol": PROTOCOL, "call": name, **arguments})
            try:
                self._requests.put(request)
                reply = self._await_reply()
            except KeyboardInterrupt:
                # The next call is answered once this one has stopped, and passes over its reply.
                self._requests.put(encode({"call": "stop"}))
                raise
        for message in reply["warnings"]:
            warn(message)
        if error := reply.get("error"):
            raise ERRORS.get(error.get("kind"), Error)("\n".join(filter(None, [error["message"], error.get("stack")])))
        return reply.get("result")

    def close(self) -> None:
        if os.getpid() != self._owner:
            return
        self._ended = "The simulation is closed. Make a new one."
        self._requests.put(encode({"call": "close"}))
        self._requests.put(None)
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(5)
        finally:
            self._child.kill()
            self._child.wait()

    def _await_reply(self) -> dict[str, Any]:
        missed: list[str] = []
        while reply := self._replies.get():
            if reply["id"] == self._count:
                reply["warnings"][:0] = missed
                return reply
            missed += reply["warnings"]
            if "error" in reply:
                missed.append(f"The call that was interrupted failed: {reply['error']['message']}")
        raise Error(self._ended)

    def _write(self, pipe: IO[bytes]) -> None:
        # If the process has ended, the reader says so.
        with contextlib.suppress(OSError), pipe:
            while request := self._requests.get():
                left = memoryview(request)
                while left:
                    left = left[pipe.write(left) :]

    def _read(self, pipe: IO[bytes]) -> None:
        held = bytearray()
        decoder = codecs.getincrementaldecoder("utf-8")("replace")

        def fill(count: int) -> None:
            while len(held) < count:
                if not (chunk := pipe.read(1 << 16)):
                    raise EOFError
                held.extend(chunk)

        def take(count: int) -> bytearray:
            fill(count)
            taken = held[:count]
            del held[:count]
            return taken

        try:
            while True:
                fill(1)
                if held[0] == MARKER[0]:
                    fill(len(MARKER))
                if not held.startswith(MARKER):
                    end = held.find(MARKER[0], 1)
                    self._show(decoder.decode(take(len(held) if end < 0 else end)))
                    continue
                take(len(MARKER))
                text, numbers = map(take, LENGTHS.unpack(take(LENGTHS.size)))
                if take(len(MARKER)) != MARKER:
                    raise ValueError("another process wrote into it")
                self._replies.put(decode(text, numbers))
        except EOFError:
            reason = f"The rb process has ended, with status {self._child.wait()}.\n{self._printed}".strip()
        except Exception as error:
            self._child.kill()
            reason = f"A reply of rb cannot be read ({error}), so the process was ended."
        pipe.close()
        self._ended = self._ended or reason
        self._replies.put(None)

    def _show(self, text: str) -> None:
        self._printed = (self._printed + text)[-2000:]
        # A stream that is closed or absent is no reason to stop reading replies.
        with contextlib.suppress(Exception):
            sys.stderr.write(text)
            sys.stderr.flush()
