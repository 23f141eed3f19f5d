//! Making and reading customers' tokens.

use super::caller::{Caller, Grant};
use crate::{
    engine::Id,
    model::Code,
    service::{
        core::Service,
        error::{Error, Result},
    },
    wire::access::{NewToken, Token, TokenAccess},
};

impl Service {
    pub async fn issue_token(&self, caller: &Caller, id: &Id, new: &NewToken) -> Result<Token> {
        caller.must_be_admin()?;
        let seconds = new.expires_in.unwrap_or(3600);
        if !(1..=3600).contains(&seconds) {
            return Err(Error::invalid("/expires_in", "a token lasts from 1 to 3,600 seconds"));
        }
        self.subscription(caller, id).await?;
        let expires_at = self.clock.now().plus(seconds);
        let (access, may_end) = (new.access.unwrap_or(TokenAccess::Commit), new.may_end.unwrap_or_default());
        let token = self.signer.token(&Grant { subscription: id.clone(), access, may_end }, expires_at);
        Ok(Token { token, expires_at, access, may_end })
    }

    /// `None` for text that is not one of our tokens.
    pub fn token_holder(&self, token: &str) -> Option<Result<Caller>> {
        let (grant, expires_at) = self.signer.read_token(token)?;
        let live = self.clock.now() < expires_at;
        Some(if live {
            Ok(Caller::Customer(grant))
        } else {
            Err(Error::new(Code::Unauthorized, "the token has expired"))
        })
    }
}
