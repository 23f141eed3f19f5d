//! Which authorities may vouch for the database.

use base64::{Engine, engine::general_purpose::STANDARD};
use rustls::RootCertStore;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

/// Adds the system's authorities to the public ones that sqlx carries, unless a file of them is named.
/// `sslrootcert=system` asks for them outright and, as in libpq, for a full check of the server.
pub(super) fn trust_system_roots(options: PgConnectOptions, url: &str) -> PgConnectOptions {
    let query = url.split_once('?').map_or("", |(_, query)| query);
    let in_url = form_urlencoded::parse(query.as_bytes())
        .filter(|(name, _)| matches!(&**name, "sslrootcert" | "ssl-root-cert" | "ssl-ca"))
        .last();
    let named = in_url.map(|(_, file)| file.into_owned()).or_else(|| std::env::var("PGSSLROOTCERT").ok());
    match (named.as_deref(), options.get_ssl_mode()) {
        (Some("system"), _) => options.ssl_mode(PgSslMode::VerifyFull).ssl_root_cert_from_pem(system_roots()),
        (None, PgSslMode::VerifyCa | PgSslMode::VerifyFull) => options.ssl_root_cert_from_pem(system_roots()),
        _ => options,
    }
}

/// As PEM, without those that rustls cannot read: sqlx would refuse them all for one.
fn system_roots() -> Vec<u8> {
    let roots = rustls_native_certs::load_native_certs().certs.into_iter();
    let readable = roots.filter(|root| RootCertStore::empty().add(root.clone()).is_ok());
    let pem = |root| format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", STANDARD.encode(root));
    readable.map(pem).collect::<String>().into_bytes()
}
