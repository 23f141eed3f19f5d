//! TLS in front of the tests' PostgreSQL, with certificates that are made on the spot.

use std::{io, path::PathBuf, sync::Arc};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, copy_bidirectional},
    net::{TcpListener, TcpStream, UnixStream},
};
use tokio_rustls::{
    TlsAcceptor,
    rustls::{ServerConfig, crypto::aws_lc_rs::default_provider},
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
    let config = ServerConfig::builder_with_provider(default_provider().into()).with_safe_default_protocol_versions();
    let config = config.unwrap().with_no_client_auth().with_single_cert(vec![certificate.into()], key.into());
    let acceptor = TlsAcceptor::from(Arc::new(config.unwrap()));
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
