//! Imports only run downwards.

use std::{fs, path::Path};

/// Each folder of `src`, from the top, with those below it that it must not use either.
const LAYERS: &[(&str, &[&str])] = &[
    ("cli", &[]),
    ("jobs", &["http"]),
    ("http", &[]),
    ("service", &[]),
    ("wire", &["store"]),
    ("compat", &["store"]),
    ("sheet", &["store", "model"]),
    ("store", &[]),
    ("model", &[]),
    ("stored", &[]),
    ("engine", &[]),
];

/// The library has always offered the single routes' request as `engine::ChangeRequest`, and the engine's random
/// histories send such requests too.
const MAY_USE_COMPAT: [&str; 2] = ["engine/mod.rs", "engine/properties"];

/// Crates that belong to some layers alone.
const CONFINED: &[(&str, &[&str])] = &[("axum", &["http"]), ("hyper", &["http"]), ("sqlx", &["store"])];

/// The first name of each path that starts at `crate`, also inside braces.
fn layers_named(source: &str) -> Vec<&str> {
    fn first_name(path: &str) -> &str {
        path.trim_start().split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap_or_default()
    }
    let mut names = Vec::new();
    for path in source.split("crate::").skip(1) {
        names.push(first_name(path));
        let mut depth = 0;
        for (place, letter) in path.char_indices() {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            match (depth, letter) {
                (..=0, _) => break,
                (1, '{' | ',') => names.push(first_name(&path[place + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

fn check(folder: &Path, layer: &str, barred: &[&str], faults: &mut Vec<String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let is_excused =
            |name: &&str| *name == "compat" && MAY_USE_COMPAT.iter().any(|excused| path.ends_with(excused));
        let barred: Vec<&str> = barred.iter().copied().filter(|name| !is_excused(name)).collect();
        if path.is_dir() {
            check(&path, layer, &barred, faults);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let source = fs::read_to_string(&path).unwrap();
            let code = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<String>();
            let upwards = layers_named(&code).into_iter().filter(|name| barred.contains(name));
            let strays = CONFINED
                .iter()
                .filter(|(name, owners)| !owners.contains(&layer) && code.contains(&format!("{name}::")));
            faults.extend(
                upwards.chain(strays.map(|(name, _)| *name)).map(|name| format!("{} uses {name}", path.display())),
            );
        }
    }
}

#[test]
fn no_layer_imports_one_above_it() {
    let (root, mut faults) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new());
    for folder in fs::read_dir(root).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        let place = LAYERS.iter().position(|(name, _)| folder.ends_with(name)).expect("each folder is a layer");
        let (layer, shunned) = LAYERS[place];
        let barred: Vec<&str> = LAYERS[..place].iter().map(|(name, _)| *name).chain(shunned.iter().copied()).collect();
        check(&folder, layer, &barred, &mut faults);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_layer_is_found_in_any_form_of_import() {
    let source = "use crate::{engine::{Id, store}, wire::json,\n http}; fn f() { crate::service::g({ cli }); }";
    assert_eq!(layers_named(source), ["engine", "wire", "http", "service"]);
}
