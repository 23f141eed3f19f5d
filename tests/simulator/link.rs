//! The network between one replica and the database.

use std::{path::PathBuf, time::Duration};

use anyhow::Result;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, copy},
    net::{TcpListener, TcpStream, UnixStream},
    sync::watch,
    time::sleep,
};

pub struct Link {
    pub url: String,
    socket: watch::Sender<PathBuf>,
    muted: watch::Sender<bool>,
    cuts: watch::Sender<()>,
}

impl Link {
    pub async fn to(socket: PathBuf) -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let url = format!("postgres://planshift@{}/planshift?sslmode=disable", listener.local_addr()?);
        let link =
            Self { url, socket: watch::Sender::new(socket), muted: Default::default(), cuts: Default::default() };
        let (socket, muted, cuts) = (link.socket.subscribe(), link.muted.subscribe(), link.cuts.clone());
        tokio::spawn(async move {
            while let Ok((replica, _)) = listener.accept().await {
                let (relaying, mut cut) = (relay(replica, socket.borrow().clone(), muted.clone()), cuts.subscribe());
                tokio::spawn(async move {
                    tokio::select! {
                        biased;
                        _ = cut.changed() => {}
                        _ = relaying => {}
                    }
                });
            }
        });
        Ok(link)
    }

    /// As a changed DNS record does: open connections stay where they are.
    pub fn point_at(&self, socket: PathBuf) {
        self.socket.send_replace(socket);
    }

    pub fn cut(&self) {
        self.cuts.send_replace(());
    }

    /// Statements still arrive and commit for a while, but their answers never come back.
    pub async fn lose_answers(&self, time: Duration) {
        self.muted.send_replace(true);
        sleep(time).await;
        self.cut();
        self.muted.send_replace(false);
    }
}

async fn relay(mut replica: TcpStream, socket: PathBuf, mut muted: watch::Receiver<bool>) -> Result<()> {
    replica.set_nodelay(true)?;
    let mut database = UnixStream::connect(socket).await?;
    let ((mut statements, mut to_replica), (mut answers, mut to_database)) = (replica.split(), database.split());
    let answering = async {
        let mut buffer = vec![0; 1 << 16];
        while let length @ 1.. = answers.read(&mut buffer).await? {
            muted.wait_for(|muted| !muted).await?;
            to_replica.write_all(&buffer[..length]).await?;
        }
        Ok(())
    };
    tokio::select! {
        sent = copy(&mut statements, &mut to_database) => Ok(sent.map(drop)?),
        answered = answering => answered,
    }
}
