//! Keys, customer tokens, and the rules of a service that has no keys.

use std::{net::IpAddr, num::NonZeroU32, str::FromStr};

use anyhow::{Context, bail, ensure};
use axum::http::{HeaderMap, HeaderValue, header, uri::Authority};
use governor::{DefaultKeyedRateLimiter, Quota, clock::Clock};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use crate::{
    engine::{Id, Label},
    model::Code,
    service::{Caller, Error, Result, Service, TOKEN_PREFIX},
};

const SHORTEST_SECRET: usize = 16;
/// Past this many customers, those whose allowance is full again are forgotten.
const CUSTOMERS_REMEMBERED: usize = 10_000;

/// Only digests are kept, which also makes every comparison the same length.
#[derive(Default)]
pub(crate) struct ApiKeys(Vec<([u8; 32], Caller)>);

impl FromStr for ApiKeys {
    type Err = anyhow::Error;

    /// Errors name an entry by its number alone: any part of a malformed one may be a secret.
    fn from_str(list: &str) -> anyhow::Result<Self> {
        let mut keys: Vec<([u8; 32], Caller)> = Vec::new();
        for (number, entry) in (1..).zip(list.split(',').map(str::trim).filter(|entry| !entry.is_empty())) {
            let key = parse_key(entry).with_context(|| format!("entry {number} of PLANSHIFT_API_KEYS"))?;
            ensure!(keys.iter().all(|other| other.0 != key.0), "entry {number} of PLANSHIFT_API_KEYS repeats a secret");
            keys.push(key);
        }
        ensure!(!keys.is_empty() || list.trim().is_empty(), "PLANSHIFT_API_KEYS is set but holds no key");
        Ok(Self(keys))
    }
}

fn parse_key(entry: &str) -> anyhow::Result<([u8; 32], Caller)> {
    let [name, role, secret] = entry.splitn(3, ':').collect::<Vec<_>>()[..] else {
        bail!("write it as name:role:secret")
    };
    let name = name.parse::<Id>().ok().context("a name is 1 to 128 of A-Z a-z 0-9 _ . -")?;
    let caller = match role.to_ascii_lowercase().as_str() {
        "admin" => Caller::Admin((&name).into()),
        "viewer" => Caller::Viewer((&name).into()),
        _ => bail!("the role must be admin or viewer"),
    };
    ensure!(
        secret.len() >= SHORTEST_SECRET,
        "the secret is too short: use at least {SHORTEST_SECRET} characters, such as `openssl rand -hex 24` prints"
    );
    ensure!(secret.bytes().all(|byte| byte.is_ascii_graphic()), "the secret must be printable ASCII without spaces");
    Ok((Sha256::digest(secret).into(), caller))
}

impl ApiKeys {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Looks at every key, so the time taken says nothing of which matched.
    fn holder(&self, secret: &str) -> Option<Caller> {
        let digest: [u8; 32] = Sha256::digest(secret).into();
        self.0
            .iter()
            .fold(None, |found, (known, caller)| if known.ct_eq(&digest).into() { Some(caller) } else { found })
            .cloned()
    }
}

pub(crate) struct Access {
    keys: ApiKeys,
    /// The web origins that may call from a browser.
    pub(in crate::http) origins: Vec<HeaderValue>,
    customers: DefaultKeyedRateLimiter<Id>,
    anonymous: Caller,
}

impl Access {
    pub fn new(keys: ApiKeys, origins: &[String], customer_requests_per_minute: NonZeroU32) -> anyhow::Result<Self> {
        let origins = origins.iter().map(|origin| origin.trim()).filter(|origin| !origin.is_empty()).map(|origin| {
            let url = reqwest::Url::parse(origin)
                .ok()
                .filter(|url| url.origin().is_tuple() && url.path() == "/" && !origin.contains('*'));
            let url = url.with_context(|| format!("{origin:?} is not a web origin such as https://app.example.com"))?;
            Ok(HeaderValue::try_from(url.origin().ascii_serialization())?)
        });
        Ok(Self {
            keys,
            origins: origins.collect::<anyhow::Result<_>>()?,
            customers: DefaultKeyedRateLimiter::keyed(Quota::per_minute(customer_requests_per_minute)),
            anonymous: Caller::Admin(Label::generated("anonymous".into())),
        })
    }

    /// An open service answers only this machine. A web page can reach loopback, by a form or by rebinding its own
    /// name, but cannot hide where it came from.
    pub(in crate::http) fn check_site(&self, headers: &HeaderMap) -> Result<()> {
        if !self.keys.is_empty() {
            return Ok(());
        }
        let host = headers.get(header::HOST).map(HeaderValue::as_bytes);
        if host.is_some_and(|host| !is_loopback(host)) {
            return Err(Error::forbidden(
                "without PLANSHIFT_API_KEYS, the Host must be localhost or a loopback address",
            ));
        }
        let is_own = |origin: &HeaderValue| host.is_some() && origin.as_bytes().strip_prefix(b"http://") == host;
        match headers.get(header::ORIGIN) {
            Some(origin) if !is_own(origin) && !self.origins.contains(origin) => Err(Error::forbidden(
                "without PLANSHIFT_API_KEYS, another Origin must be listed in PLANSHIFT_CORS_ORIGINS",
            )),
            _ => Ok(()),
        }
    }

    /// An open service ignores keys but still confines customer tokens, so a frontend can be built against it.
    pub(in crate::http) fn identify(&self, headers: &HeaderMap, service: &Service) -> Result<Caller> {
        let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
        let bearer = text("authorization")
            .and_then(|value| value.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        let secret = bearer.map(|(_, secret)| secret).or(text("x-api-key")).map(str::trim);
        if let Some(holder) =
            secret.filter(|secret| secret.starts_with(TOKEN_PREFIX)).and_then(|token| service.token_holder(token))
        {
            return holder;
        }
        match secret {
            _ if self.keys.is_empty() => Ok(self.anonymous.clone()),
            Some(secret) => {
                self.keys.holder(secret).ok_or_else(|| Error::new(Code::Unauthorized, "the key or token is not valid"))
            }
            None => Err(Error::new(Code::Unauthorized, "send a key as Authorization: Bearer or x-api-key")),
        }
    }

    /// The seconds for which a customer must wait, if it is over its rate.
    pub(in crate::http) fn throttle(&self, caller: &Caller) -> Option<u64> {
        let Caller::Customer(grant) = caller else { return None };
        if rand::random_ratio(1, 1000) && self.customers.len() > CUSTOMERS_REMEMBERED {
            self.customers.retain_recent();
        }
        let refusal = self.customers.check_key(&grant.subscription).err()?;
        Some(refusal.wait_time_from(self.customers.clock().now()).as_secs() + 1)
    }
}

fn is_loopback(host: &[u8]) -> bool {
    Authority::try_from(host).is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost") || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    })
}
