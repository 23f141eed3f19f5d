//! TLS to a server whose certificate sqlx cannot parse, for the modes that do not check a certificate.
//!
//! Citus makes itself an X.509 version 1 certificate, which psql takes and sqlx refuses even when it is told to trust
//! any. sqlx accepts no TLS settings or stream of ours, so it is given a private socket that leads to one.

use std::{io, sync::Arc};

use rustls::{
    ClientConfig, DigitallySignedStruct, SignatureScheme,
    client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
    crypto::aws_lc_rs,
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime, pem::PemObject},
};
use sqlx::{
    ConnectOptions, PgConnection,
    postgres::{PgConnectOptions, PgSslMode},
};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, copy_bidirectional},
    net::{TcpStream, UnixListener},
};
use tokio_rustls::TlsConnector;

/// The message with which a client asks PostgreSQL for TLS: its length, and its code.
const SSL_REQUEST: [u32; 2] = [8, 80_877_103];

/// What the URL says that sqlx does not give back.
pub(super) struct Tunnel {
    pub address: Option<String>,
    /// The files of the client's certificate and of its key.
    pub identity: Option<(String, String)>,
}

impl Tunnel {
    pub async fn connect(&self, options: &PgConnectOptions) -> sqlx::Result<PgConnection> {
        let (host, port) = (options.get_host().trim_matches(['[', ']']), options.get_port());
        let mut server = TcpStream::connect((self.address.as_deref().unwrap_or(host), port)).await?;
        server.set_nodelay(true)?;
        server.write_all(SSL_REQUEST.map(u32::to_be_bytes).as_flattened()).await?;
        if server.read_u8().await? != b'S' {
            return Err(sqlx::Error::Tls("server does not support TLS".into()));
        }
        let name = ServerName::try_from(host.to_owned()).map_err(io::Error::other)?;
        let settings = self.settings().map_err(|error| sqlx::Error::Tls(error.into()))?;
        let mut server = TlsConnector::from(Arc::new(settings)).connect(name, server).await?;

        // Only this user may enter the folder, and it is gone once the one connection is made.
        let mut folder = tempfile::Builder::new();
        let folder = folder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700)).tempdir()?;
        let listener = UnixListener::bind(folder.path().join(format!(".s.PGSQL.{port}")))?;
        let relay = async {
            let (mut client, _) = listener.accept().await?;
            tokio::spawn(async move { copy_bidirectional(&mut client, &mut server).await });
            Ok(())
        };
        let local = options.clone().socket(folder.path()).ssl_mode(PgSslMode::Disable);
        Ok(tokio::try_join!(local.connect(), relay)?.0)
    }

    fn settings(&self) -> anyhow::Result<ClientConfig> {
        let settings = ClientConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()))
            .with_safe_default_protocol_versions()?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(AnyServer));
        let Some((certificate, key)) = &self.identity else { return Ok(settings.with_no_client_auth()) };
        let chain = CertificateDer::pem_file_iter(certificate)?.collect::<Result<_, _>>()?;
        Ok(settings.with_client_auth_cert(chain, PrivateKeyDer::from_pem_file(key)?)?)
    }
}

/// Encrypts without asking who the server is. A signature by a key that nobody vouches for would prove nothing.
#[derive(Debug)]
struct AnyServer;

impl ServerCertVerifier for AnyServer {
    fn verify_server_cert(
        &self,
        _: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        _: &[u8],
        _: &CertificateDer,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        Ok(HandshakeSignatureValid::assertion())
    }

    fn verify_tls13_signature(
        &self,
        _: &[u8],
        _: &CertificateDer,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        Ok(HandshakeSignatureValid::assertion())
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        aws_lc_rs::default_provider().signature_verification_algorithms.supported_schemes()
    }
}
