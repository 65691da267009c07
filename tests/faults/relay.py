"""A TCP relay on loopback that stands for one network link, and breaks in the ways that a link does."""

import asyncio
from contextlib import contextmanager, suppress

LOOPBACK = "127.0.0.1"


class Relay:
    """`target_port` is asked at each connection, since the stack that it leads to starts after the relay."""

    def __init__(self, target_port):
        self.port = None
        self._target_port = target_port
        self._refusing = self._losing_replies = False
        self._flowing = asyncio.Event()
        self._flowing.set()
        self._writers = set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, LOOPBACK, 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self._reset()

    @contextmanager
    def cut(self):
        """Connections are reset, and so is each new one."""
        self._refusing = True
        self._reset()
        try:
            yield
        finally:
            self._refusing = False

    @contextmanager
    def stalled(self):
        """Nothing passes and nobody is told. What was sent arrives afterwards, however late."""
        self._flowing.clear()
        try:
            yield
        finally:
            self._flowing.set()

    @contextmanager
    def losing_replies(self):
        """Requests take effect but their answers are lost, which is how a retry comes to double something."""
        self._losing_replies = True
        try:
            yield
        finally:
            self._reset()
            self._losing_replies = False

    def _reset(self):
        for writer in self._writers:
            writer.transport.abort()

    async def _serve(self, client_reader, client_writer):
        writers = {client_writer}
        try:
            if not self._refusing:
                server_reader, server_writer = await asyncio.open_connection(LOOPBACK, self._target_port())
                writers.add(server_writer)
                self._writers |= writers
                await asyncio.gather(
                    self._pass_on(client_reader, server_writer, is_reply=False),
                    self._pass_on(server_reader, client_writer, is_reply=True),
                )
        except OSError:
            pass  # the server is down, and the client learns that from the close
        finally:
            self._writers -= writers
            for writer in writers:
                writer.close()

    async def _pass_on(self, reader, writer, is_reply):
        with suppress(OSError):
            while (data := await reader.read(1 << 16)) and not self._refusing:
                await self._flowing.wait()
                if not (is_reply and self._losing_replies):
                    writer.write(data)
                    await writer.drain()
        await self._flowing.wait()
        writer.close()
