//! A link between the service and the tests' PostgreSQL that can be made to fail.

use std::{future::pending, path::PathBuf};

use planshift::internal::Cluster;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream, UnixStream},
    sync::{broadcast, watch},
};

use super::database::{TestDatabase, shared_cluster};

#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    Up,
    /// Closes every connection.
    Down,
    /// Keeps connections open and passes nothing.
    Silent,
    /// Passes the statement that holds this text, waits until it has committed, and then closes without the answer.
    CutAfter(&'static str),
}

/// What befalls the connections that are open, and no later one.
#[derive(Clone, Copy)]
enum Fate {
    Cut,
    Lost,
}

pub struct Proxy {
    pub url: String,
    link: watch::Sender<Link>,
    socket: watch::Sender<PathBuf>,
    fates: broadcast::Sender<Fate>,
}

impl Proxy {
    pub async fn to(database: &TestDatabase) -> Self {
        Self::at(shared_cluster(), database.name()).await
    }

    pub async fn at(cluster: &Cluster, database: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("postgres://planshift@{}/{database}?sslmode=disable", listener.local_addr().unwrap());
        let ((link, watched), (socket, target)) = (watch::channel(Link::Up), watch::channel(cluster.socket_path()));
        let (fates, coming) = broadcast::channel(16);
        tokio::spawn(async move {
            while let Ok((mut service, _)) = listener.accept().await {
                let (socket, link, mut fate) = (target.borrow().clone(), watched.clone(), coming.resubscribe());
                tokio::spawn(async move {
                    let fate = tokio::select! {
                        biased;
                        fate = fate.recv() => fate.ok(),
                        _ = relay(&mut service, socket, link) => None,
                    };
                    if let Some(Fate::Lost) = fate {
                        pending().await
                    }
                });
            }
        });
        Self { url, link, socket, fates }
    }

    pub fn set(&self, link: Link) {
        self.link.send_replace(link);
    }

    /// As a changed DNS record does: open connections stay where they are.
    pub fn point_at(&self, cluster: &Cluster) {
        self.socket.send_replace(cluster.socket_path());
    }

    /// Closes the connections that are open.
    pub fn cut(&self) {
        let _ = self.fates.send(Fate::Cut);
    }

    /// As a server that loses power does: the service hears nothing more on its open connections, not even their end.
    pub fn lose_connections(&self) {
        let _ = self.fates.send(Fate::Lost);
    }
}

/// PostgreSQL's message that it is ready and in no transaction.
const IDLE: &[u8] = b"Z\0\0\0\x05I";

async fn relay(service: &mut TcpStream, socket: PathBuf, mut link: watch::Receiver<Link>) -> Option<()> {
    service.set_nodelay(true).ok()?;
    let mut database = UnixStream::connect(socket).await.ok()?;
    let (mut sent, mut answered, mut cutting) = (vec![0; 1 << 16], vec![0; 1 << 16], false);
    loop {
        let state = *link.wait_for(|link| *link != Link::Silent).await.ok()?;
        if state == Link::Down {
            return None;
        }
        tokio::select! {
            biased;
            changed = link.changed() => changed.ok()?,
            read = service.read(&mut sent) => {
                let bytes = &sent[..read.ok().filter(|read| *read > 0)?];
                cutting |= matches!(state, Link::CutAfter(text) if bytes.windows(text.len()).any(|window| window == text.as_bytes()));
                database.write_all(bytes).await.ok()?;
            }
            read = database.read(&mut answered) => {
                let bytes = &answered[..read.ok().filter(|read| *read > 0)?];
                if cutting && bytes.ends_with(IDLE) {
                    return None;
                }
                service.write_all(bytes).await.ok()?;
            }
        }
    }
}
