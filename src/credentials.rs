//! Token and PEM files, which the server and the client read alike.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

/// Reads a text file in UTF-8, or in UTF-16 with a byte-order mark, as PowerShell's `>` writes it.
pub(crate) fn read(flag: &str, path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {flag} {}", path.display()))?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

/// Reads one token from each line, skipping blank lines and those that start with `#`. A file
/// without a token is an error.
pub(crate) fn tokens(path: &Path) -> Result<Vec<String>> {
    let text = read("--token-file", path)?.replace("\r\n", "\n");
    let mut tokens = Vec::new();
    for (line, number) in text.split(['\n', '\r']).map(str::trim).zip(1..) {
        if !line.is_empty() && !line.starts_with('#') {
            ensure!(
                line.bytes().all(|byte| byte.is_ascii_graphic()),
                "--token-file {}, line {number}: a token is printable ASCII without blanks",
                path.display()
            );
            tokens.push(line.to_owned());
        }
    }
    ensure!(!tokens.is_empty(), "--token-file {} holds no token", path.display());
    Ok(tokens)
}

pub(crate) fn certificates(flag: &str, path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let fault = || format!("{flag} {} holds no valid PEM certificate", path.display());
    let text = read(flag, path)?;
    let certificates: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(text.as_bytes()).collect();
    certificates.ok().filter(|found| !found.is_empty()).with_context(fault)
}

pub(crate) fn private_key(path: &Path) -> Result<PrivateKeyDer<'static>> {
    // The parser's own error could quote the key.
    let key = PrivateKeyDer::from_pem_slice(read("--tls-key", path)?.as_bytes()).ok();
    key.with_context(|| {
        format!("--tls-key {} holds no unencrypted PEM private key", path.display())
    })
}
