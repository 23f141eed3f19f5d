//! The release itself, built from git history.

use std::path::{Path, PathBuf};

use tokio::{process::Command, sync::OnceCell};

use crate::support::{Server, server::build_of_planshift, world::serve_by};

const COMMIT: &str = "dc4c474";
/// A name of its own, so that it does not replace this build's binary.
const NAME: &str = "planshift-dc4c474";

pub async fn serve_release(database_url: &str, now: &str) -> Server {
    static BINARY: OnceCell<PathBuf> = OnceCell::const_new();
    let find = async || match std::env::var_os("PLANSHIFT_SECOND_RELEASE") {
        Some(ready) => ready.into(),
        None => build().await,
    };
    let command = build_of_planshift(BINARY.get_or_init(find).await, &["serve", "--test-clock"]);
    let server = serve_by(command, database_url, &[]).await;
    server.api.set_clock(now).await;
    server
}

/// In this build's target folder, whose compiled dependencies it reuses.
async fn build() -> PathBuf {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (source, archive, target) = (scratch.join(NAME), scratch.join("release.tar"), scratch.parent().unwrap());
    std::fs::create_dir_all(&source).unwrap();
    succeed(Command::new("git").args(["-C", env!("CARGO_MANIFEST_DIR"), "archive", COMMIT, "-o"]).arg(&archive)).await;
    succeed(Command::new("tar").arg("-xf").arg(&archive).current_dir(&source)).await;

    let manifest = std::fs::read_to_string(source.join("Cargo.toml")).unwrap();
    let renamed = manifest.replace("[[bin]]\nname = \"planshift\"", &format!("[[bin]]\nname = \"{NAME}\""));
    std::fs::write(source.join("Cargo.toml"), renamed + "\n[workspace]\n").unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    // Build scripts watch the variables that cargo sets for a test, and would run again.
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("CARGO_PKG_") || name == "CARGO_MANIFEST_DIR")
    {
        cargo.env_remove(name);
    }
    succeed(cargo.args(["build", "--locked", "--bin", NAME, "--target-dir"]).arg(target).current_dir(&source)).await;
    target.join("debug").join(NAME)
}

async fn succeed(command: &mut Command) {
    assert!(command.status().await.unwrap().success(), "{command:?}");
}
