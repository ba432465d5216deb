//! Who may call: TLS settings and bearer tokens.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use http::HeaderMap;
use subtle::{Choice, ConstantTimeEq};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig, crypto};

use super::reload::Reloading;
use crate::credentials;

#[derive(Clone)]
pub(crate) struct TlsFiles {
    pub certificate: PathBuf,
    pub key: PathBuf,
    pub client_authority: Option<PathBuf>,
}

pub(crate) type Tls = Reloading<ServerConfig>;

impl Tls {
    pub fn from_files(TlsFiles { certificate, key, client_authority }: TlsFiles) -> Result<Self> {
        let files = [&certificate, &key].into_iter().chain(&client_authority).cloned().collect();
        let load = move || load_tls(&certificate, &key, client_authority.as_deref());
        Self::new("TLS certificates", files, load)
    }
}

fn load_tls(certificate: &Path, key: &Path, authority: Option<&Path>) -> Result<ServerConfig> {
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but builds far faster than aws-lc"
    )]
    let provider = Arc::new(crypto::ring::default_provider());
    let mut clients = WebPkiClientVerifier::no_client_auth();
    if let Some(path) = authority {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(credentials::certificates("--tls-client-ca", path)?);
        clients = WebPkiClientVerifier::builder_with_provider(roots.into(), Arc::clone(&provider))
            .build()
            .with_context(|| format!("cannot use --tls-client-ca {}", path.display()))?;
    }
    let mut tls = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_client_cert_verifier(clients)
        .with_single_cert(
            credentials::certificates("--tls-cert", certificate)?,
            credentials::private_key(key)?,
        )
        .with_context(|| {
            format!(
                "cannot use --tls-cert {} with --tls-key {}",
                certificate.display(),
                key.display()
            )
        })?;
    // HTTP/1.1 is offered for gRPC-Web, and so that any other HTTP/1.1 client can be told that this
    // port speaks gRPC.
    tls.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(tls)
}

/// Lets everybody in if there is no token file.
#[derive(Clone)]
pub(crate) struct Tokens(Option<Reloading<Vec<String>>>);

impl Tokens {
    pub fn new(file: Option<PathBuf>) -> Result<Self> {
        let Some(file) = file else { return Ok(Self(None)) };
        let tokens =
            Reloading::new("tokens", vec![file.clone()], move || credentials::tokens(&file))?;
        Ok(Self(Some(tokens)))
    }

    pub fn reload(&self) {
        self.0.iter().for_each(Reloading::reload);
    }

    pub fn admit(&self, headers: &HeaderMap) -> bool {
        let Some(tokens) = &self.0 else { return true };
        let header =
            headers.get("authorization").and_then(|value| value.to_str().ok()?.split_once(' '));
        let Some((_, given)) = header.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        else {
            return false;
        };
        let matches = |token: &String| token.as_bytes().ct_eq(given.trim().as_bytes());
        tokens.get().iter().fold(Choice::from(0), |found, token| found | matches(token)).into()
    }
}
