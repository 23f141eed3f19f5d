//! Today's OpenAPI spec promises all that release d4272b9's did.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{release::fixture, *};

/// What a spec says, as one sentence for each fact, however its schemas are named and composed.
#[derive(Default)]
struct Facts {
    /// Every route, parameter, status, field, type and enum value.
    offered: BTreeSet<String>,
    /// The fields that a request must have, each with the place of its object.
    demanded: BTreeMap<String, String>,
    /// The fields that an answer always has.
    assured: BTreeSet<String>,
}

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn resolved<'a>(spec: &'a Value, value: &'a Value) -> &'a Value {
    value["$ref"].as_str().map_or(value, |reference| resolved(spec, spec.pointer(&reference[1..]).unwrap()))
}

impl Facts {
    fn of(spec: &Value) -> Self {
        let mut facts = Self::default();
        for (path, methods) in entries(&spec["paths"]) {
            for (method, operation) in entries(methods) {
                let route = format!("{method} {path}");
                facts.offered.extend([route.clone(), format!("{route} is named {}", operation["operationId"])]);
                for parameter in items(&operation["parameters"]).map(|parameter| resolved(spec, parameter)) {
                    let place = format!("{route} {} {}", text(&parameter["in"]), text(&parameter["name"]));
                    facts.read(spec, &place, &parameter["schema"], true);
                    facts.demanded.extend((parameter["required"] == true).then(|| (place, route.clone())));
                }
                let body = &operation["requestBody"];
                facts.demanded.extend((body["required"] == true).then(|| (format!("{route} body"), route.clone())));
                for (media, content) in entries(&body["content"]) {
                    facts.read(spec, &format!("{route} body {media} "), &content["schema"], true);
                }
                for (status, response) in entries(&operation["responses"]) {
                    let (place, response) = (format!("{route} {status}"), resolved(spec, response));
                    facts.offered.extend(entries(&response["headers"]).map(|(name, _)| format!("{place} {name}")));
                    for (media, content) in entries(&response["content"]) {
                        facts.read(spec, &format!("{place} {media} "), &content["schema"], false);
                    }
                    facts.offered.insert(place);
                }
            }
        }
        facts
    }

    fn read(&mut self, spec: &Value, place: &str, schema: &Value, is_request: bool) {
        let schema = resolved(spec, schema);
        self.offered.insert(place.into());
        // An answer may stop being null.
        let types = items(&schema["type"]).chain([&schema["type"]]).filter_map(Value::as_str);
        self.offered.extend(types.filter(|name| is_request || *name != "null").map(|name| format!("{place}: {name}")));
        self.offered.extend(items(&schema["enum"]).map(|value| format!("{place} = {value}")));
        for field in items(&schema["required"]).map(|name| format!("{place}/{}", text(name))) {
            if is_request {
                self.demanded.insert(field, place.into());
            } else {
                self.assured.insert(field);
            }
        }
        for part in ["allOf", "oneOf", "anyOf"].into_iter().flat_map(|key| items(&schema[key])) {
            self.read(spec, place, part, is_request);
        }
        let members = ["items", "additionalProperties"].map(|key| ("*", &schema[key]));
        let fields = entries(&schema["properties"]).map(|(name, field)| (name.as_str(), field));
        for (name, inner) in fields.chain(members).filter(|(_, inner)| inner.is_object()) {
            self.read(spec, &format!("{place}/{name}"), inner, is_request);
        }
    }
}

#[tokio::test]
async fn the_spec_keeps_every_route_field_and_value_and_demands_nothing_new() {
    let then = Facts::of(&serde_json::from_str(&fixture("openapi.json")).unwrap());
    let now = Facts::of(&World::new().await.api.get("/openapi.json").await.is(200));
    assert!(then.offered.contains(r#"post /subscriptions/{id}/change body application/json /round = "half_even""#));
    assert!(then.demanded.contains_key("post /plans body application/json /prices/*/currency"));
    assert!(then.assured.contains("get /subscriptions/{id} 200 application/json /balance"));

    let gone = then.offered.difference(&now.offered).map(|fact| format!("gone: {fact}"));
    let unsure = then.assured.difference(&now.assured).map(|field| format!("no longer always there: {field}"));
    let demanded = now
        .demanded
        .iter()
        .filter(|(field, owner)| then.offered.contains(*owner) && !then.demanded.contains_key(*field));
    let broken: Vec<_> =
        gone.chain(unsure).chain(demanded.map(|(field, _)| format!("now required: {field}"))).collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}
