//! An HTTP client for one service.

use reqwest::{
    Method,
    header::{HeaderMap, HeaderName},
};
use serde_json::{Value, json};

#[derive(Clone)]
pub struct Client {
    pub url: String,
    http: reqwest::Client,
    headers: HeaderMap,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Client {
    pub fn new(url: &str) -> Self {
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).redirect(reqwest::redirect::Policy::none());
        let client = Self { url: url.into(), http: http.build().unwrap(), headers: HeaderMap::new() };
        client.with("content-type", "application/json")
    }

    /// A client that also sends this header.
    pub fn with(&self, name: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.insert(HeaderName::from_static(name), value.parse().unwrap());
        client
    }

    pub fn with_key(&self, key: &str) -> Self {
        self.with("authorization", &format!("Bearer {key}"))
    }

    pub fn anonymous(&self) -> Self {
        let mut client = self.clone();
        client.headers.remove("authorization");
        client
    }

    pub async fn try_send(&self, method: &str, path: &str, body: impl Into<reqwest::Body>) -> reqwest::Result<Reply> {
        let request = self.http.request(method.parse::<Method>().unwrap(), format!("{}{path}", self.url));
        let response = request.headers(self.headers.clone()).body(body).send().await?;
        Ok(Reply {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            text: response.text().await?,
        })
    }

    pub async fn send(&self, method: &str, path: &str, body: impl Into<reqwest::Body>) -> Reply {
        self.try_send(method, path, body).await.unwrap()
    }

    pub async fn get(&self, path: &str) -> Reply {
        self.send("GET", path, "").await
    }

    pub async fn post(&self, path: &str, body: Value) -> Reply {
        self.send("POST", path, body.to_string()).await
    }

    pub async fn edit_plan(&self, id: &str, patch: Value) -> Value {
        self.send("PATCH", &format!("/plans/{id}"), patch.to_string()).await.is(200)
    }

    /// Takes an instant, or a date to mean its noon in UTC.
    pub async fn set_clock(&self, now: &str) {
        let now = if now.len() == 10 { format!("{now}T12:00:00Z") } else { now.into() };
        self.send("PUT", "/test-clock", json!({"now": now}).to_string()).await.is(200);
    }

    /// A monthly USD subscription, unless `fields` say otherwise.
    pub async fn subscribe(&self, id: &str, plan: &str, fields: Value) -> Value {
        let defaults = json!({"id": id, "plan_id": plan, "currency": "USD", "billing_period": "MONTHLY"});
        self.post("/subscriptions", super::merged(defaults, fields)).await.is(201)
    }

    pub async fn subscription(&self, id: &str) -> Value {
        self.get(&format!("/subscriptions/{id}")).await.is(200)
    }

    pub async fn change(&self, id: &str, request: Value) -> Reply {
        self.post(&format!("/subscriptions/{id}/change"), request).await
    }

    pub async fn preview(&self, id: &str, request: Value) -> Reply {
        self.post(&format!("/subscriptions/{id}/change/preview"), request).await
    }

    /// Cancels or reverts a record.
    pub async fn undo(&self, verb: &str, record: &Value) -> Reply {
        self.send("POST", &format!("/changes/{}/{verb}", super::text(&record["id"])), "").await
    }

    pub async fn reread(&self, record: &Value) -> Value {
        self.get(&format!("/changes/{}", super::text(&record["id"]))).await.is(200)
    }

    /// Every page of a list. The path already has a query.
    pub async fn all(&self, path: &str) -> Vec<Value> {
        let (mut items, mut cursor) = (Vec::new(), String::new());
        loop {
            let page = self.get(&format!("{path}&cursor={cursor}")).await.is(200);
            items.extend(page["data"].as_array().unwrap().iter().cloned());
            let Some(next) = page["next_cursor"].as_str() else { return items };
            cursor = next.into();
        }
    }

    pub async fn history(&self, id: &str) -> Vec<Value> {
        self.all(&format!("/subscriptions/{id}/changes?limit=500")).await
    }

    pub async fn events(&self) -> Vec<Value> {
        self.all("/events?limit=1000").await
    }

    pub async fn import(&self, query: &str, file: impl Into<reqwest::Body>) -> Reply {
        self.with("content-type", "text/csv").send("POST", &format!("/subscriptions/import?{query}"), file).await
    }

    /// Imports `count` subscriptions on `basic`, named `s00000` and up.
    pub async fn import_book(&self, count: usize) {
        let rows: String = (0..count).map(|index| format!("s{index:05},basic,USD,MONTHLY\n")).collect();
        self.import("", format!("id,plan_id,currency,billing_period\n{rows}")).await.is(200);
    }
}

impl Reply {
    #[track_caller]
    pub fn is(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        serde_json::from_str(&self.text).unwrap_or_else(|error| panic!("{error}: {}", self.text))
    }

    /// Asserts a problem document with this status and code.
    #[track_caller]
    pub fn fails(&self, status: u16, code: &str) -> Value {
        let problem = self.is(status);
        assert_eq!(self.header("content-type"), "application/problem+json");
        super::assert_has(&problem, json!({"code": code, "status": status, "request_id": self.header("x-request-id")}));
        assert!(!super::text(&problem["detail"]).is_empty());
        problem
    }

    /// Asserts `invalid_request`, with this field at fault.
    #[track_caller]
    pub fn is_invalid(&self, pointer: &str) -> Value {
        let problem = self.fails(422, "invalid_request");
        super::assert_has(&problem["errors"], json!([{"pointer": pointer}]));
        problem
    }

    #[track_caller]
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).unwrap_or_else(|| panic!("no {name} header in {self:?}")).to_str().unwrap()
    }
}
