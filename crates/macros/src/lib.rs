//! How request types are read.

use proc_macro::TokenStream;
use quote::ToTokens;
use syn::{Data, DeriveInput, parse_macro_input, parse_quote};

/// Makes a struct refuse unknown fields, and accept each field's name in snake case and in camel case.
/// It goes above the `derive` of `Deserialize`.
#[proc_macro_attribute]
pub fn request(_: TokenStream, item: TokenStream) -> TokenStream {
    let mut item = parse_macro_input!(item as DeriveInput);
    item.attrs.push(parse_quote!(#[serde(deny_unknown_fields)]));
    if let Data::Struct(data) = &mut item.data {
        for field in &mut data.fields {
            if let Some(snake) = field.ident.as_ref().map(ToString::to_string).filter(|name| name.contains('_')) {
                let camel = camel_case(&snake);
                field.attrs.push(parse_quote!(#[serde(alias = #snake, alias = #camel)]));
            }
        }
    }
    item.into_token_stream().into()
}

fn camel_case(snake: &str) -> String {
    let mut words = snake.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..])
}
