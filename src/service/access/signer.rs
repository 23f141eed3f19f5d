//! Quotes and customer tokens: signed with the secret that replicas share, and stored nowhere.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::caller::Grant;
use crate::{
    engine::Instant,
    model::Code,
    service::error::{Error, Result},
    wire::{access::TokenAccess, fingerprint::Recipe},
};

pub(crate) const TOKEN_PREFIX: &str = "pst_";
const QUOTE_PREFIX: &str = "psq_";
/// Ends a quote whose subject has the second recipe. The first had no mark.
const SECOND_RECIPE: u8 = 2;
const TAG_BYTES: usize = 32;

pub(in crate::service) struct Signer(Hmac<Sha256>);

/// Text in the shape of something that we signed. Nothing in it is trusted until it is verified.
pub(in crate::service) struct Sealed {
    pub instant: Instant,
    tag: [u8; TAG_BYTES],
    rest: Vec<u8>,
}

impl Sealed {
    fn read(prefix: &str, text: &str) -> Option<Self> {
        let bytes = URL_SAFE_NO_PAD.decode(text.strip_prefix(prefix)?).ok()?;
        let (seconds, rest) = bytes.split_first_chunk()?;
        let (tag, rest) = rest.split_first_chunk()?;
        Some(Self { instant: Instant::from_seconds(i64::from_be_bytes(*seconds)), tag: *tag, rest: rest.to_vec() })
    }

    /// Its instant is when the change was priced.
    pub fn quote(text: &str) -> Option<(Self, Recipe)> {
        let sealed = Self::read(QUOTE_PREFIX, text)?;
        match sealed.rest[..] {
            [] => Some((sealed, Recipe::First)),
            [SECOND_RECIPE] => Some((sealed, Recipe::Second)),
            _ => None,
        }
    }
}

impl Signer {
    pub fn new(secret: &[u8]) -> Result<Self> {
        Hmac::new_from_slice(secret).map(Self).map_err(|_| Error::new(Code::Internal, "the signing secret is unusable"))
    }

    /// The prefix is signed too, so a quote can never pass for a token.
    fn mac(&self, prefix: &str, instant: Instant, subject: &[u8]) -> Hmac<Sha256> {
        self.0.clone().chain_update(prefix).chain_update(instant.seconds().to_be_bytes()).chain_update(subject)
    }

    fn seal(&self, prefix: &str, instant: Instant, subject: &[u8], shown: &[u8]) -> String {
        let tag = self.mac(prefix, instant, subject).finalize().into_bytes();
        format!("{prefix}{}", URL_SAFE_NO_PAD.encode([&instant.seconds().to_be_bytes(), &tag[..], shown].concat()))
    }

    pub fn quote(&self, priced_at: Instant, subject: &[u8]) -> String {
        self.seal(QUOTE_PREFIX, priced_at, subject, &[SECOND_RECIPE])
    }

    pub fn quote_covers(&self, quote: &Sealed, subject: &[u8]) -> bool {
        self.mac(QUOTE_PREFIX, quote.instant, subject).verify_slice(&quote.tag).is_ok()
    }

    /// What is not the default follows the id, after spaces, so that a release which does not know it refuses the token.
    pub fn token(&self, grant: &Grant, expires_at: Instant) -> String {
        let subject = match (grant.access, grant.may_end) {
            (TokenAccess::Commit, false) => grant.subscription.to_string(),
            (access, may_end) => format!("{} {access} {may_end}", grant.subscription),
        };
        self.seal(TOKEN_PREFIX, expires_at, subject.as_bytes(), subject.as_bytes())
    }

    /// The grant and expiry of a genuine token.
    pub fn read_token(&self, text: &str) -> Option<(Grant, Instant)> {
        let sealed = Sealed::read(TOKEN_PREFIX, text)?;
        self.mac(TOKEN_PREFIX, sealed.instant, &sealed.rest).verify_slice(&sealed.tag).ok()?;
        let (id, access, may_end) = match str::from_utf8(&sealed.rest).ok()?.split(' ').collect::<Vec<_>>()[..] {
            [id] => (id, TokenAccess::Commit, false),
            [id, access, may_end] => (id, access.parse().ok()?, may_end.parse().ok()?),
            _ => return None,
        };
        Some((Grant { subscription: id.parse().ok()?, access, may_end }, sealed.instant))
    }
}
