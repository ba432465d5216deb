"""PEM files to gRPC's credentials."""

import os
import re
import ssl
from pathlib import Path
from typing import TypeAlias

import grpc

File: TypeAlias = "str | os.PathLike[str] | None"

_CERTIFICATE = re.compile(rb"-----BEGIN CERTIFICATE-----.*?-----END CERTIFICATE-----", re.DOTALL)


def credentials(tls_ca: File, tls_cert: File, tls_key: File) -> grpc.ChannelCredentials:
    authorities, chain, key = (
        Path(it).read_bytes() if it else None for it in (tls_ca, tls_cert, tls_key)
    )
    if bool(chain) != bool(key):
        raise ValueError("give both tls_cert and tls_key, or neither")
    if authorities is not None and not _CERTIFICATE.search(authorities):
        raise ValueError(f"tls_ca is {tls_ca}, which holds no PEM certificate")
    # If the system has no authorities either, grpcio uses the list that it comes with.
    return grpc.ssl_channel_credentials(authorities or _system_authorities() or None, key, chain)


def _system_authorities() -> bytes:
    """The authorities that OpenSSL reads, and those in the file that gRPC's own variable names.

    OpenSSL heeds SSL_CERT_FILE and SSL_CERT_DIR.
    """
    paths = ssl.get_default_verify_paths()
    files: list[File] = [paths.cafile, os.environ.get("GRPC_DEFAULT_SSL_ROOTS_FILE_PATH")]
    for folder in os.environ.get(paths.openssl_capath_env, paths.openssl_capath).split(os.pathsep):
        # OpenSSL trusts only the files that are named by a hash, such as 5ed36f99.0.
        files += Path(folder).glob("[0-9a-f]" * 8 + ".[0-9]*") if folder else []
    pems = (Path(it).read_bytes() for it in files if it and os.path.isfile(it))
    return b"\n".join(dict.fromkeys(_CERTIFICATE.findall(b"\n".join(pems))))
