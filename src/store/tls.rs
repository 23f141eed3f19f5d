//! Reaching the database as psql would, under each `sslmode`, and which authorities may vouch for it.

use std::io;

use base64::{Engine, engine::general_purpose::STANDARD};
use rustls::RootCertStore;
use sqlx::{
    ConnectOptions, PgConnection,
    postgres::{PgConnectOptions, PgSslMode},
};

use super::tunnel::Tunnel;

pub(super) struct Address {
    options: PgConnectOptions,
    tunnel: Tunnel,
}

impl Address {
    /// Adds the system's authorities to the public ones that sqlx carries, unless a file of them is named.
    /// `sslrootcert=system` asks for them outright and, as in libpq, for a full check of the server.
    pub fn new(options: PgConnectOptions, url: &str) -> Self {
        let setting = |names: &[&str], variable| {
            let query = form_urlencoded::parse(url.split_once('?').map_or("", |(_, query)| query).as_bytes());
            let in_url = query.filter(|(name, _)| names.contains(&&**name)).last();
            in_url.map(|(_, value)| value.into_owned()).or_else(|| std::env::var(variable).ok())
        };
        let roots = setting(&["sslrootcert", "ssl-root-cert", "ssl-ca"], "PGSSLROOTCERT");
        let options = match (roots.as_deref(), options.get_ssl_mode()) {
            (Some("system"), _) => options.ssl_mode(PgSslMode::VerifyFull).ssl_root_cert_from_pem(system_roots()),
            (None, PgSslMode::VerifyCa | PgSslMode::VerifyFull) => options.ssl_root_cert_from_pem(system_roots()),
            _ => options,
        };
        let identity = setting(&["sslcert", "ssl-cert"], "PGSSLCERT").zip(setting(&["sslkey", "ssl-key"], "PGSSLKEY"));
        Self { options, tunnel: Tunnel { address: setting(&["hostaddr"], "PGHOSTADDR"), identity } }
    }

    pub async fn connect(&self) -> sqlx::Result<PgConnection> {
        let (mode, mut outcome) = (self.options.get_ssl_mode(), self.options.connect().await);
        let has_odd_certificate = |error| matches!(tls_fault(error), Some(rustls::Error::InvalidCertificate(_)));
        if matches!(mode, PgSslMode::Prefer | PgSslMode::Require) && outcome.as_ref().is_err_and(has_odd_certificate) {
            outcome = self.tunnel.connect(&self.options).await;
        }
        match outcome {
            Err(error) if matches!(mode, PgSslMode::Prefer) && refuses_tls(&error) => {
                self.options.clone().ssl_mode(PgSslMode::Disable).connect().await.or(Err(error))
            }
            outcome => outcome,
        }
    }
}

fn tls_fault(error: &sqlx::Error) -> Option<&rustls::Error> {
    match error {
        sqlx::Error::Io(error) => io::Error::get_ref(error)?.downcast_ref(),
        sqlx::Error::Tls(error) => error.downcast_ref(),
        _ => None,
    }
}

/// The handshake failed, or `pg_hba.conf` has no line for an encrypted connection.
fn refuses_tls(error: &sqlx::Error) -> bool {
    tls_fault(error).is_some() || error.as_database_error().and_then(|it| it.code()).as_deref() == Some("28000")
}

/// As PEM, without those that rustls cannot read: sqlx would refuse them all for one.
fn system_roots() -> Vec<u8> {
    let roots = rustls_native_certs::load_native_certs().certs.into_iter();
    let readable = roots.filter(|root| RootCertStore::empty().add(root.clone()).is_ok());
    let pem = |root| format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", STANDARD.encode(root));
    readable.map(pem).collect::<String>().into_bytes()
}
