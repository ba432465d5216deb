//! Who may call: TLS settings and bearer tokens.

use std::sync::Arc;

use anyhow::{Context, Result};
use subtle::{Choice, ConstantTimeEq};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig, crypto};
use tonic::service::Interceptor;
use tonic::{Request, Status};

use crate::credentials;
use crate::server::Shared;
use crate::server::config::Config;
use crate::server::net::accept::Peer;

pub(in crate::server) fn tls_acceptor(config: &Config) -> Result<Option<TlsAcceptor>> {
    let (Some(certificate), Some(key)) = (&config.tls_cert, &config.tls_key) else {
        return Ok(None);
    };
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but builds far faster than aws-lc"
    )]
    let provider = Arc::new(crypto::ring::default_provider());
    let mut clients = WebPkiClientVerifier::no_client_auth();
    if let Some(path) = &config.tls_client_ca {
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
    tls.alpn_protocols = vec![b"h2".to_vec()];
    Ok(Some(Arc::new(tls).into()))
}

/// Stands before every service but health.
#[derive(Clone)]
pub(in crate::server) struct Gate {
    shared: Arc<Shared>,
    tokens: Option<Arc<[String]>>,
}

impl Gate {
    pub fn new(shared: Arc<Shared>) -> Result<Self> {
        let tokens = shared.config.token_file.as_deref().map(credentials::tokens).transpose()?;
        Ok(Self { shared, tokens: tokens.map(Into::into) })
    }
}

impl Interceptor for Gate {
    fn call(&mut self, request: Request<()>) -> Result<Request<()>, Status> {
        if Peer::of(request.extensions()).is_over_limit {
            let most = self.shared.config.max_connections;
            return Err(Status::resource_exhausted(format!(
                "the server has its limit of {most} connections (--max-connections)"
            )));
        }
        if self.tokens.as_ref().is_some_and(|tokens| !bears_one_of(tokens, &request)) {
            self.shared.metrics.refuse("token");
            return Err(Status::unauthenticated(
                "a valid `authorization: Bearer TOKEN` header is required",
            ));
        }
        Ok(request)
    }
}

fn bears_one_of(tokens: &[String], request: &Request<()>) -> bool {
    let header = request
        .metadata()
        .get("authorization")
        .and_then(|value| value.to_str().ok()?.split_once(' '));
    let Some((_, given)) = header.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
    else {
        return false;
    };
    let matches = |token: &String| token.as_bytes().ct_eq(given.trim().as_bytes());
    tokens.iter().fold(Choice::from(0), |found, token| found | matches(token)).into()
}
