//! The listening loop. axum's own has no limit on slow or idle clients.

use std::{sync::Arc, time::Duration};

use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
    service::TowerToHyperService,
};
use tokio::net::{TcpListener, TcpStream};

use super::threads::Threads;
use crate::http::{app::App, router::router};

/// Longer than any ordinary request may take.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(15);

/// Serves until `shutdown` resolves, then lets the requests in flight finish.
pub(crate) async fn serve(listener: TcpListener, app: App, threads: &Threads, shutdown: impl Future<Output = ()>) {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(app.client_timeout).max_buf_size(64 << 10);
    let router = TowerToHyperService::new(router(Arc::new(app)));
    let connections = GracefulShutdown::new();
    let accepting = async {
        loop {
            // A socket belongs to the runtime that registered it, so it crosses to its thread unregistered.
            match listener.accept().await.and_then(|(stream, _)| stream.into_std()) {
                Ok(stream) => {
                    let _ = stream.set_nodelay(true);
                    let (http, router, watcher) = (http.clone(), router.clone(), connections.watcher());
                    threads.spawn(async move {
                        match TcpStream::from_std(stream) {
                            Ok(stream) => {
                                drop(watcher.watch(http.serve_connection(TokioIo::new(stream), router)).await)
                            }
                            Err(error) => tracing::warn!(%error, "cannot serve a connection"),
                        }
                    });
                }
                // Most likely out of file descriptors, which closing connections will free.
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            }
        }
    };
    tokio::select! {
        () = accepting => {}
        () = shutdown => {}
    }
    drop(listener);
    tracing::info!("stopping: no new connections are taken");
    if tokio::time::timeout(DRAIN_TIMEOUT, connections.shutdown()).await.is_err() {
        tracing::warn!("stopping with connections still open");
    }
}
