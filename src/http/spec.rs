//! The OpenAPI document: generated from the routes and their types, then given what they all share.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use utoipa::{
    OpenApi,
    openapi::{
        self, Content, ObjectBuilder, Ref, RefOr, Required, ResponseBuilder, Schema, Type,
        header::Header,
        path::{HttpMethod, Operation, OperationBuilder, Parameter, ParameterBuilder, ParameterIn, PathItem, Paths},
        request_body::RequestBodyBuilder,
        schema::AdditionalProperties,
        security::{ApiKey, ApiKeyValue, Http, HttpAuthScheme, SecurityRequirement, SecurityScheme},
    },
};

use super::{flexprice::error as flexprice, problem};
use crate::{
    compat::flexprice::error::FlexpriceError,
    model::{Code, DeliveryStatus},
    wire::problem::Problem,
};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "planshift",
        description = "Previews, commits and records subscription plan changes.\n\nRequests also accept camelCase keys, \
            enum values in any letter case and `null` for an optional field. An unknown field or query parameter is refused. \
            Every response carries an `X-Request-Id`.",
    ),
    tags(
        (name = "Changes"), (name = "Subscriptions"), (name = "Bills"), (name = "Plans"), (name = "Events"),
        (name = "Bulk", description = "Imports and batches"),
        (name = "Flexprice", description = "Flexprice's plan-change API, for its published clients"),
        (name = "Service"), (name = "Pages"),
    ),
    components(schemas(Problem, FlexpriceError, DeliveryStatus)),
)]
struct Outline;

/// Each part comes with whether its routes need no key.
pub(super) fn document(parts: impl IntoIterator<Item = (bool, openapi::OpenApi)>) -> String {
    let mut spec = Outline::openapi();
    spec.info.license = None;
    for (is_public, mut part) in parts {
        complete_operations(&mut part, is_public);
        spec.merge(part);
    }
    spec.webhooks = Some(webhooks());
    let components = spec.components.get_or_insert_default();
    components.add_security_scheme("bearer", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    components.add_security_scheme("api_key", SecurityScheme::ApiKey(ApiKey::Header(ApiKeyValue::new("x-api-key"))));
    components.schemas.values_mut().for_each(require_every_key);
    complete_schemas(&mut components.schemas);
    components.responses.extend(problem_responses());
    serde_json::to_string_pretty(&spec).unwrap_or_default() + "\n"
}

/// What the service posts to the receiver of its webhooks.
fn webhooks() -> Paths {
    let headers = [
        ("webhook-id", "The event's id. A repeated delivery has the same."),
        ("webhook-timestamp", "When this attempt was signed, in seconds since 1970."),
        ("webhook-signature", "A Standard Webhooks signature for each secret, separated by spaces."),
    ];
    let headers = headers.map(|(name, description)| {
        ParameterBuilder::from(text_parameter(name, ParameterIn::Header, description)).required(Required::True).build()
    });
    let event = Content::new(Some(Ref::from_schema_name("AnyEvent")));
    let delivery = OperationBuilder::new()
        .tag("Events")
        .summary(Some("Receive an event"))
        .operation_id(Some("receive_event"))
        .parameters(Some(headers))
        .request_body(Some(
            RequestBodyBuilder::new().required(Some(Required::True)).content("application/json", event).build(),
        ))
        .response("2XX", ResponseBuilder::new().description("Delivered. After any other answer it is sent again."));
    Paths::builder().path("event", PathItem::new(HttpMethod::Post, delivery)).build()
}

fn complete_operations(spec: &mut openapi::OpenApi, is_public: bool) {
    for (path, item) in &mut spec.paths.paths {
        for (operation, is_post) in
            [(&mut item.get, false), (&mut item.post, true), (&mut item.put, false), (&mut item.patch, false)]
        {
            if let Some(operation) = operation {
                add_parameters(path, operation, is_post);
                complete_successes(path, operation);
                add_failures(path, operation, is_post, is_public);
            }
        }
    }
}

/// Responses carry every key. Request types are told apart by refusing unknown fields.
fn require_every_key(schema: &mut RefOr<Schema>) {
    match schema {
        RefOr::T(Schema::Object(object)) => {
            if object.additional_properties.is_none() {
                // A page has `unreadable` only when there is such a row.
                object.required = object.properties.keys().filter(|key| *key != "unreadable").cloned().collect();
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

/// What the example request answers on 2025-04-16, halfway through a month of Starter.
const CHANGE_RECORD_EXAMPLE: &str = r#"{
    "id": "01963be3-1704-76bd-944d-7e22aec76634", "subscription_id": "globex", "customer_id": null, "kind": "plan_change", "status": "applied",
    "from_plan_id": "starter", "to_plan_id": "pro", "rate_plan_id": "rp_2157b54bcdef_0_2",
    "quantity": 1, "unit_amount": "30.00", "currency": "USD", "billing_period": "MONTHLY", "billing_period_count": 1,
    "billing_cycle": "anniversary", "billing_cadence": "RECURRING", "billing_timing": "advance",
    "sub_type": "Upgrade", "change_type": "upgrade", "effective_policy": "EffectiveImmediately",
    "effective_at": "2025-04-16T00:00:00Z", "first_interval_starts": "2025-04-16", "next_interval_starts": "2025-05-16",
    "charge_amount": "30.00", "deferred_amount": "0.00", "arrears_amount": "0.00", "credit_amount": "5.00",
    "opening_balance": "0.00", "credit_amount_applied": "5.00", "first_billing_amount": "25.00",
    "credit_days_applied": 0, "credit_period_ends": null, "carry_forward": "0.00", "refund_amount": "0.00",
    "credit_tax_amount": "0.00", "charge_tax_amount": "0.00", "net_tax_amount": "0.00", "billing_started": true,
    "paid_out_amount": "0.00", "due_now": "25.00", "actions": null, "displaces": [], "expires_at": null,
    "lines": [
        {"kind": "credit", "plan_id": "starter", "plan_name": "Starter", "quantity": 1,
         "description": "Credit for unused time on Starter from 2025-04-16 until 2025-05-01: 5.00 USD (15 of 30 days of 10.00).",
         "period_start": "2025-04-16T00:00:00Z", "period_end": "2025-05-01T00:00:00Z", "basis_amount": "10.00",
         "fraction": {"numerator": 15, "denominator": 30, "unit": "day"}, "amount": "5.00", "tax_amount": "0.00",
         "pricing": null, "tax_percent": "0", "tax_inclusive": false},
        {"kind": "charge", "plan_id": "pro", "plan_name": "Pro", "quantity": 1,
         "description": "Charge for Pro from 2025-04-16 until 2025-05-16: 30.00 USD.",
         "period_start": "2025-04-16T00:00:00Z", "period_end": "2025-05-16T00:00:00Z", "basis_amount": "30.00",
         "fraction": {"numerator": 30, "denominator": 30, "unit": "day"}, "amount": "30.00", "tax_amount": "0.00",
         "pricing": null, "tax_percent": "0", "tax_inclusive": false}
    ],
    "warnings": [], "metadata": {}, "created_at": "2025-04-16T00:00:00Z", "created_by": "ops", "batch_id": null,
    "closed_at": null, "closed_by": null, "reversal_id": null, "reverts_change_id": null,
    "quote": null, "quote_expires_at": null, "upcoming": null
}"#;

/// The limits and examples that the types' derived schemas do not carry.
fn complete_schemas(schemas: &mut BTreeMap<String, RefOr<Schema>>) {
    let text = |longest| ObjectBuilder::new().schema_type(Type::String).max_length(Some(longest));
    for (name, schema) in schemas {
        let RefOr::T(Schema::Object(object)) = schema else { continue };
        match name.as_str() {
            "ChangeRecord" => object.examples.extend(serde_json::from_str::<Value>(CHANGE_RECORD_EXAMPLE)),
            "Quantity" => (object.minimum, object.maximum) = (Some(1.into()), Some(1_000_000.into())),
            // The derive puts a map's example on its keys and values, where it is not valid.
            "Metadata" => {
                object.max_properties = Some(50);
                object.property_names = Some(Box::new(text(100).into()));
                object.additional_properties = Some(Box::new(AdditionalProperties::RefOr(text(500).into())));
                object.examples = vec![json!({"ticket": "T-1042"})];
            }
            _ => {}
        }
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

fn takes(operation: &Operation, parameter: &str) -> bool {
    operation.parameters.iter().flatten().any(|it| matches!(it, RefOr::T(it) if it.name == parameter))
}

fn header(kind: Type, description: &str) -> Header {
    let mut header = Header::new(ObjectBuilder::new().schema_type(kind));
    header.description = Some(description.into());
    header
}

fn complete_successes(path: &str, operation: &mut Operation) {
    let is_repeatable = takes(operation, "Idempotency-Key");
    for response in operation.responses.responses.values_mut() {
        let RefOr::T(response) = response else { continue };
        if is_repeatable {
            let replayed = header(Type::String, "`true` on the stored answer to an earlier request. Otherwise absent.");
            response.headers.insert("Idempotent-Replayed".into(), replayed.into());
        }
        if path.ends_with("/{file}") {
            response.content.insert("*/*".into(), Content::default().into());
        }
    }
}

fn failure(status: u16, description: &str, media_type: &str, schema: &str) -> RefOr<openapi::Response> {
    let content = Content::new(Some(Ref::from_schema_name(schema)));
    let response = ResponseBuilder::new().description(description).content(media_type, content);
    match status {
        401 => response.header("WWW-Authenticate", header(Type::String, "`Bearer`.")),
        429 | 503 => response.header("Retry-After", header(Type::Integer, "Seconds to wait.")),
        _ => response,
    }
    .into()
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
        (response_name(status), failure(status, &codes.join(", "), problem::MEDIA_TYPE, "Problem"))
    })
}

fn add_failures(path: &str, operation: &mut Operation, is_post: bool, is_public: bool) {
    let takes_body = is_post || operation.request_body.is_some();
    let statuses: [(bool, &[u16]); 5] = [
        (true, &[403, 422, 503]),
        (!is_public, &[401, 429]),
        (path.contains('{') || path == "/test-clock" || path.ends_with("/schedules/cancel"), &[404]),
        (takes_body, &[400, 408, 409, 413, 415]),
        (takes(operation, "If-Match"), &[412]),
    ];
    for status in
        statuses.into_iter().filter(|(applies, _)| *applies).flat_map(|(_, statuses)| statuses.iter().copied())
    {
        let (status, response) = if path.starts_with(flexprice::PREFIX) {
            (flexprice::status(status), failure(status, "A failure", "application/json", "FlexpriceError"))
        } else {
            (status, Ref::from_response_name(response_name(status)).into())
        };
        operation.responses.responses.insert(status.to_string(), response);
    }
    let schemes = ["bearer", "api_key"].into_iter().filter(|_| !is_public);
    operation.security = Some(schemes.map(|scheme| SecurityRequirement::new::<_, [&str; 0], _>(scheme, [])).collect());
}
