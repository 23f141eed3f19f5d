//! The OpenAPI document: generated from the routes and their types, then given what they all share.

use std::collections::BTreeMap;

use utoipa::{
    OpenApi,
    openapi::{
        self, Content, ObjectBuilder, Ref, RefOr, Required, ResponseBuilder, Schema, Type,
        header::Header,
        path::{Operation, Parameter, ParameterBuilder, ParameterIn},
        security::{ApiKey, ApiKeyValue, Http, HttpAuthScheme, SecurityRequirement, SecurityScheme},
    },
};

use super::{flexprice, guard, problem};
use crate::{service::Code, store::DeliveryStatus};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "planshift",
        description = "Previews, commits and records subscription plan changes.\n\nRequests also accept camelCase keys, \
            enum values in any letter case and `null` for an optional field. An unknown field or query parameter is refused.",
    ),
    tags(
        (name = "Changes"), (name = "Subscriptions"), (name = "Plans"), (name = "Events"),
        (name = "Bulk", description = "Imports and batches"),
        (name = "Flexprice", description = "Flexprice's plan-change API, for its published clients"),
        (name = "Service"), (name = "Pages"),
    ),
    components(schemas(problem::Problem, flexprice::FlexpriceError, DeliveryStatus)),
)]
struct Outline;

pub(super) fn outline() -> openapi::OpenApi {
    let mut spec = Outline::openapi();
    spec.info.license = None;
    spec
}

pub(crate) fn openapi_json() -> String {
    let mut spec = super::routes().into_openapi();
    let components = spec.components.get_or_insert_default();
    components.add_security_scheme("bearer", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    components.add_security_scheme("api_key", SecurityScheme::ApiKey(ApiKey::Header(ApiKeyValue::new("x-api-key"))));
    components.schemas.values_mut().for_each(require_every_key);
    components.responses.extend(problem_responses());
    for (path, item) in &mut spec.paths.paths {
        for (operation, is_post) in
            [(&mut item.get, false), (&mut item.post, true), (&mut item.put, false), (&mut item.patch, false)]
        {
            if let Some(operation) = operation {
                add_parameters(path, operation, is_post);
                add_failures(path, operation, is_post);
            }
        }
    }
    serde_json::to_string_pretty(&spec).unwrap_or_default() + "\n"
}

/// Responses carry every key. Request types are told apart by refusing unknown fields.
fn require_every_key(schema: &mut RefOr<Schema>) {
    match schema {
        RefOr::T(Schema::Object(object)) => {
            if object.additional_properties.is_none() {
                object.required = object.properties.keys().cloned().collect();
            }
            object.properties.values_mut().for_each(require_every_key);
        }
        RefOr::T(Schema::AllOf(all)) => all.items.iter_mut().for_each(require_every_key),
        RefOr::T(Schema::Array(array)) => {
            if let openapi::schema::ArrayItems::RefOrSchema(items) = &mut array.items {
                require_every_key(items);
            }
        }
        _ => {}
    }
}

fn text_parameter(name: &str, place: ParameterIn, description: &str) -> Parameter {
    let required = if place == ParameterIn::Path { Required::True } else { Required::False };
    let schema = ObjectBuilder::new().schema_type(Type::String).min_length(Some(1)).max_length(Some(255));
    ParameterBuilder::new()
        .name(name)
        .parameter_in(place)
        .required(required)
        .description(Some(description))
        .schema(Some(schema))
        .build()
}

fn add_parameters(path: &str, operation: &mut Operation, is_post: bool) {
    let mut parameters = Vec::new();
    if let Some((before, after)) = path.split_once("/{") {
        let parameter =
            text_parameter(after.split('}').next().unwrap_or_default(), ParameterIn::Path, "What the path names.");
        let example = [("/subscriptions", "acme"), ("/plans", "pro")]
            .into_iter()
            .find(|(list, _)| before.ends_with(list))
            .map(|(_, id)| id.into());
        parameters.push(ParameterBuilder::from(parameter).example(example).build());
    }
    if is_post && !path.ends_with("/preview") && !path.ends_with("/tokens") {
        let repeat = "The same request under this key gets the first answer, for at least 24 hours.";
        parameters.push(text_parameter("Idempotency-Key", ParameterIn::Header, repeat));
    }
    if is_post && (operation.tags.iter().flatten().any(|tag| tag == "Changes") || path.starts_with(flexprice::PREFIX)) {
        parameters.push(text_parameter(
            "If-Match",
            ParameterIn::Header,
            "Goes ahead only at this `ETag` of the subscription.",
        ));
    }
    if !parameters.is_empty() {
        operation.parameters.get_or_insert_default().splice(..0, parameters.into_iter().map(Into::into));
    }
}

fn response_name(status: u16) -> String {
    format!("Problem{status}")
}

/// One shared response for each status, listing its codes.
fn problem_responses() -> impl Iterator<Item = (String, RefOr<openapi::Response>)> {
    let mut codes: BTreeMap<u16, Vec<String>> = BTreeMap::new();
    for code in Code::ALL.iter().filter(|code| !matches!(code, Code::Internal | Code::MethodNotAllowed)) {
        codes.entry(problem::status(*code).as_u16()).or_default().push(format!("`{code}`"));
    }
    codes.into_iter().map(|(status, codes)| {
        let content = Content::new(Some(Ref::from_schema_name("Problem")));
        let mut response = ResponseBuilder::new().description(codes.join(", ")).content(problem::MEDIA_TYPE, content);
        if matches!(status, 429 | 503) {
            response = response.header("Retry-After", Header::new(ObjectBuilder::new().schema_type(Type::Integer)));
        }
        (response_name(status), response.into())
    })
}

fn add_failures(path: &str, operation: &mut Operation, is_post: bool) {
    let (is_public, takes_body) = (guard::is_public(path), is_post || operation.request_body.is_some());
    let has_if_match =
        operation.parameters.iter().flatten().any(|it| matches!(it, RefOr::T(it) if it.name == "If-Match"));
    let statuses: [(bool, &[u16]); 6] = [
        (true, &[403, 422, 503]),
        (!is_public, &[401, 429]),
        (path.contains('{') || path == "/test-clock", &[404]),
        (takes_body, &[400, 408, 413, 415]),
        (takes_body, &[409]),
        (has_if_match, &[412]),
    ];
    for status in
        statuses.into_iter().filter(|(applies, _)| *applies).flat_map(|(_, statuses)| statuses.iter().copied())
    {
        let (status, response) = if path.starts_with(flexprice::PREFIX) {
            let content = Content::new(Some(Ref::from_schema_name("FlexpriceError")));
            (
                flexprice::status(status),
                ResponseBuilder::new().description("A failure").content("application/json", content).into(),
            )
        } else {
            (status, Ref::from_response_name(response_name(status)).into())
        };
        operation.responses.responses.insert(status.to_string(), response);
    }
    let schemes = ["bearer", "api_key"].into_iter().filter(|_| !is_public);
    operation.security = Some(schemes.map(|scheme| SecurityRequirement::new::<_, [&str; 0], _>(scheme, [])).collect());
}
