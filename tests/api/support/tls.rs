//! TLS in front of the tests' PostgreSQL, with certificates that are made on the spot.

use std::{io, path::PathBuf, sync::Arc};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, copy_bidirectional},
    net::{TcpListener, TcpStream, UnixStream},
};
use tokio_rustls::{
    TlsAcceptor,
    rustls::{
        ServerConfig,
        crypto::aws_lc_rs::default_provider,
        pki_types::CertificateDer,
        sign::{CertifiedKey, SingleCertAndKey},
    },
};

use super::database::{TestDatabase, shared_cluster};

pub type Authority = CertifiedIssuer<'static, KeyPair>;

pub fn authority(name: &str) -> Authority {
    let mut params = CertificateParams::default();
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params.distinguished_name.push(DnType::CommonName, name);
    Authority::self_signed(params, KeyPair::generate().unwrap()).unwrap()
}

/// The URL of a loopback port that leads to the database, under a certificate from this authority.
pub async fn secured(database: &TestDatabase, authority: &Authority) -> String {
    let key = KeyPair::generate().unwrap();
    let certificate = CertificateParams::new(["127.0.0.1".into()]).unwrap().signed_by(&key, authority).unwrap();
    behind_tls(database, certificate.into(), key).await
}

/// The same under an X.509 version 1 certificate, such as Citus makes for itself. rcgen writes only version 3, so this
/// cuts the version out of one. That spoils its signature, which no mode that takes it checks.
pub async fn secured_by_version_1(database: &TestDatabase) -> String {
    const VERSION_3: [u8; 5] = [0xA0, 3, 2, 1, 2];
    let key = KeyPair::generate().unwrap();
    let mut der = CertificateParams::default().self_signed(&key).unwrap().der().to_vec();
    // The certificate and its signed part each begin with a tag, and a length in two bytes.
    assert_eq!((&der[..2], &der[4..6], &der[8..13]), (&[0x30, 0x82][..], &[0x30, 0x82][..], &VERSION_3[..]));
    der.drain(8..13);
    for at in [2, 6] {
        let length = u16::from_be_bytes([der[at], der[at + 1]]) - 5;
        der[at..at + 2].copy_from_slice(&length.to_be_bytes());
    }
    behind_tls(database, der.into(), key).await
}

async fn behind_tls(database: &TestDatabase, certificate: CertificateDer<'static>, key: KeyPair) -> String {
    let key = default_provider().key_provider.load_private_key(key.into()).unwrap();
    let identity = SingleCertAndKey::from(CertifiedKey::new(vec![certificate], key));
    let config = ServerConfig::builder_with_provider(default_provider().into()).with_safe_default_protocol_versions();
    let acceptor =
        TlsAcceptor::from(Arc::new(config.unwrap().with_no_client_auth().with_cert_resolver(Arc::new(identity))));
    let (listener, socket) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), shared_cluster().socket_path());
    let url = format!("postgres://planshift@{}/{}", listener.local_addr().unwrap(), database.name());
    tokio::spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            tokio::spawn(relay(client, acceptor.clone(), socket.clone()));
        }
    });
    url
}

/// A client asks for TLS in eight plain bytes, and the server agrees with an `S`.
async fn relay(mut client: TcpStream, acceptor: TlsAcceptor, socket: PathBuf) -> io::Result<()> {
    client.read_exact(&mut [0; 8]).await?;
    client.write_all(b"S").await?;
    copy_bidirectional(&mut acceptor.accept(client).await?, &mut UnixStream::connect(socket).await?).await?;
    Ok(())
}
