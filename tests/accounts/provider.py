"""A small OpenID provider on loopback, which holds its client to the letter of RFC 6749."""

import base64
import ipaddress
import json
import ssl
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

import jwt
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

KEY = ec.generate_private_key(ec.SECP256R1())
ROLES = "clerks=commercial; frame=central-office; chiefs=administrator; guests=read-only"


class Provider:
    def __init__(self, issuer):
        self.issuer, self.client, self.secret = issuer, "carw", "client-secret"
        self.query = ""  # of every endpoint
        self.ways = ["client_secret_basic"]
        self.user_info = {}  # what the user info has, and the ID token has not
        self.asked = []  # the path of each request
        self._granted = {}  # by code

    @property
    def env(self):
        return {
            "CARW_OIDC_ISSUER": self.issuer,
            "CARW_OIDC_CLIENT_ID": self.client,
            "CARW_OIDC_CLIENT_SECRET": self.secret,
            "CARW_OIDC_ROLES": ROLES,
            "NO_PROXY": "127.0.0.1",
        }

    def vouch(self, address, name, **claims):
        """For someone who was sent to `address`. Gives the path that they are sent back to."""
        asked = dict(parse_qsl(urlsplit(address).query))
        assert asked["response_type"] == "code" and asked["client_id"] == self.client
        code = str(len(self._granted))
        self._granted[code] = claims | {
            "iss": self.issuer,
            "aud": self.client,
            "sub": name,
            "nonce": asked["nonce"],
            "exp": time.time() + 3600,
        }
        back = urlencode({"code": code, "state": asked["state"]})
        return f"{urlsplit(asked['redirect_uri']).path}?{back}"

    def answer(self, path, authorization, form):
        self.asked.append(path)
        if path == "/keys":
            return {"keys": [jwt.algorithms.ECAlgorithm.to_jwk(KEY.public_key(), as_dict=True)]}
        if path == "/token":
            if _credentials(authorization, form) != [self.client, self.secret]:
                return None
            signed = jwt.encode(self._granted[form["code"]], KEY, "ES256")
            return {"id_token": signed, "access_token": form["code"]}
        if path == "/userinfo":
            return {"sub": self._granted[authorization.split()[1]]["sub"]} | self.user_info
        return {
            "issuer": self.issuer,
            "authorization_endpoint": f"{self.issuer}/authorize{self.query}",
            "token_endpoint": f"{self.issuer}/token{self.query}",
            "userinfo_endpoint": f"{self.issuer}/userinfo{self.query}",
            "jwks_uri": f"{self.issuer}/keys{self.query}",
            "token_endpoint_auth_methods_supported": self.ways,
        }


def _credentials(authorization, form):
    if not authorization:
        return [form.get("client_id"), form.get("client_secret")]
    pair = base64.b64decode(authorization.removeprefix("Basic ")).decode("latin-1")
    return [unquote_plus(part) for part in pair.split(":", 1)]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"] or 0)).decode()))
        path, authorization = urlsplit(self.path).path, self.headers["Authorization"]
        answer = self.server.provider.answer(path, authorization, form)
        self.send_response(200 if answer else 401)
        self.end_headers()
        self.wfile.write(json.dumps(answer or {"error": "invalid_client"}).encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass


@contextmanager
def running(authority=None):
    """With the path of a file to write, it speaks TLS, and that file is what vouches for it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        if authority:
            server.socket = _tls(authority).wrap_socket(server.socket, server_side=True)
        scheme = "https" if authority else "http"
        server.provider = Provider(f"{scheme}://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server.provider
        finally:
            server.shutdown()


def _tls(authority):
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Made up for a test")])
    now, loopback = datetime.now(UTC), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
    certificate = (
        x509.CertificateBuilder(name, name, KEY.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName([loopback]), critical=False)
        .sign(KEY, hashes.SHA256())
    )
    pem, key_file = serialization.Encoding.PEM, authority.with_suffix(".key")
    authority.write_bytes(certificate.public_bytes(pem))
    key_file.write_bytes(
        KEY.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(authority, key_file)
    return context
