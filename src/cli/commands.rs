//! The commands, and how they end.

use std::{io::Write, process::ExitCode};

use clap::{Parser, Subcommand};

use super::{database::DatabaseArgs, import, log, migrate, serve, verify};

/// Previews, commits and records subscription plan changes. With no command, serves.
#[derive(Parser)]
#[command(name = "planshift", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::ServeArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Run the service
    Serve(serve::ServeArgs),
    /// Load subscriptions or a catalog from a file: all rows or none
    Import(import::ImportArgs),
    /// Check every subscription's state and bills against its history; exits with 1 on any difference
    Verify(DatabaseArgs),
    /// Apply any missing migrations, which `serve` also does
    Migrate(migrate::MigrateArgs),
    /// Print the OpenAPI specification
    Openapi,
}

/// The binary's entry point.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let command = cli.command.unwrap_or(Command::Serve(cli.serve));
    log::start(if matches!(command, Command::Serve(_)) {
        "info,sqlx=warn"
    } else {
        "error,planshift::store::format=info"
    });

    let outcome = match command {
        Command::Serve(args) => serve::serve(args),
        Command::Import(args) => import::import(args),
        Command::Verify(args) => verify::verify(&args),
        Command::Migrate(args) => migrate::migrate(&args),
        Command::Openapi => std::io::stdout().write_all(crate::http::openapi_json().as_bytes()).map_err(Into::into),
    };
    log::flush();
    outcome.map_or_else(
        |error| {
            eprintln!("planshift: {}", explain(&error));
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// The chain of causes, without those that the one before already quotes.
fn explain(error: &anyhow::Error) -> String {
    let causes = error.chain().skip(1).map(ToString::to_string);
    causes.fold(error.to_string(), |text, cause| if text.contains(&cause) { text } else { format!("{text}: {cause}") })
}
