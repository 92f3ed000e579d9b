"""A web listener and a mail server on loopback, which can be stopped and started again."""

import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.helpers import free_port

SECRET = "s3cret-of-the-receiver"


class _Receiver:
    def __init__(self):
        self.port, self.received, self._server = free_port(), [], None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        if self._server:
            self.stop()

    @property
    def titles(self):
        return [title.partition(": ")[2] for title, _ in self.received]


class Listener(_Receiver):
    def __init__(self):
        super().__init__()
        self.url = f"json://hook:{SECRET}@127.0.0.1:{self.port}/{SECRET}"
        self.status = lambda title: 200
        self.called, self.answering = threading.Event(), threading.Event()
        self.answering.set()

    def start(self):
        listener = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                sent = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                listener.called.set()
                if not listener.answering.is_set():  # it hangs, and takes nothing
                    listener.answering.wait()
                    return
                if (status := listener.status(sent["title"])) == 200:
                    listener.received.append((sent["title"], sent["message"]))
                self.send_response(status)
                self.send_header("Location", "/moved")
                self.end_headers()
                self.wfile.write(self.path.encode())  # as some repeat the address, secret and all

            def do_GET(self):  # as the page that a redirect leads to
                self.send_response(200)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()

    def stop(self):
        self.answering.set()
        self._server.shutdown()
        self._server.server_close()
        self._server = None


class MailServer(_Receiver):
    def __init__(self):
        super().__init__()
        self.url = f"mailto://127.0.0.1:{self.port}?from=carw@example.org&to=desk@example.org"
        self.unknown, self.recipients = set(), []

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        assert message.get_content_type() == "text/plain"
        self.received.append((message["Subject"], message.get_content()))
        self.recipients += envelope.rcpt_tos
        return "250 OK"

    def start(self):
        self._server = Controller(self, "127.0.0.1", self.port, server_hostname="localhost")
        self._server.start()

    def stop(self):
        self._server.stop()
        self._server = None
