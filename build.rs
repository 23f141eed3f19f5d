fn main() {
    println!("cargo::rerun-if-changed=migrations");
    // Queries are checked against `.sqlx/`, so a build never needs a database, even when DATABASE_URL is set.
    // Only `scripts/prepare-queries`, which rewrites that folder, asks a live one.
    println!("cargo::rerun-if-env-changed=SQLX_OFFLINE_DIR");
    if std::env::var_os("SQLX_OFFLINE_DIR").is_none() {
        println!("cargo::rustc-env=SQLX_OFFLINE=true");
    }
}
