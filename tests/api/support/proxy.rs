//! A link between the service and the tests' PostgreSQL that can be made to fail.

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::{TcpListener, TcpStream, UnixStream},
    sync::watch,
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

pub struct Proxy {
    pub url: String,
    link: watch::Sender<Link>,
}

impl Proxy {
    pub async fn to(database: &TestDatabase) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url =
            format!("postgres://planshift@{}/{}?sslmode=disable", listener.local_addr().unwrap(), database.name());
        let (link, watched) = watch::channel(Link::Up);
        tokio::spawn(async move {
            while let Ok((service, _)) = listener.accept().await {
                tokio::spawn(relay(service, watched.clone()));
            }
        });
        Self { url, link }
    }

    pub fn set(&self, link: Link) {
        self.link.send_replace(link);
    }
}

/// PostgreSQL's message that it is ready and in no transaction.
const IDLE: &[u8] = b"Z\0\0\0\x05I";

async fn relay(mut service: TcpStream, mut link: watch::Receiver<Link>) -> Option<()> {
    service.set_nodelay(true).ok()?;
    let mut database = UnixStream::connect(shared_cluster().socket_path()).await.ok()?;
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
                match cutting {
                    true if bytes.ends_with(IDLE) => return None,
                    true => {}
                    false => service.write_all(bytes).await.ok()?,
                }
            }
        }
    }
}
