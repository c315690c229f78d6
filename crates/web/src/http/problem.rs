//! Errors as RFC 9457 has them.

use hyper::StatusCode;
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue, RETRY_AFTER, WWW_AUTHENTICATE};
use serde_json::{Map, Value, json};

use super::{Response, json, set_header};

/// Declares each kind once, for the responses and for the OpenAPI document.
macro_rules! kinds {
    ($($kind:ident $name:literal $status:ident $meaning:literal;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Kind { $($kind),* }

        impl Kind {
            pub(crate) const ALL: &[Self] = &[$(Self::$kind),*];

            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$kind => $name),* }
            }

            pub(crate) fn status(self) -> StatusCode {
                match self { $(Self::$kind => StatusCode::$status),* }
            }

            pub(crate) fn meaning(self) -> &'static str {
                match self { $(Self::$kind => $meaning),* }
            }
        }
    };
}

kinds! {
    Invalid "invalid" BAD_REQUEST "The request is not well formed, and was not sent";
    Unauthorized "unauthorized" UNAUTHORIZED "The token is missing or wrong";
    Foreign "foreign" FORBIDDEN "The request is for another host, or from another site";
    NotFound "not-found" NOT_FOUND "There is no such thing";
    WrongMethod "wrong-method" METHOD_NOT_ALLOWED "The path does not take this method";
    TooSlow "too-slow" REQUEST_TIMEOUT "The body did not arrive in time";
    KeyInUse "key-in-use" CONFLICT "The key belongs to a request with other fields";
    NotSent "not-sent" CONFLICT "The request has not run and never will; send it under a new key";
    OutcomeUnknown "outcome-unknown" CONFLICT "The request may have run; look at the books";
    TooLate "too-late" CONFLICT "The request can no longer be withdrawn";
    TooLarge "too-large" PAYLOAD_TOO_LARGE "The body is too large";
    NotJson "not-json" UNSUPPORTED_MEDIA_TYPE "The body must be application/json";
    Refused "refused" UNPROCESSABLE_ENTITY "The clearing house has refused the request";
    TooMany "too-many" TOO_MANY_REQUESTS "There are too many requests; this one was not sent";
    Fault "fault" INTERNAL_SERVER_ERROR "The server has failed; repeat with the same key";
    BadReply "bad-reply" BAD_GATEWAY "The request has run, but its reply fits no layout";
    Unavailable "unavailable" SERVICE_UNAVAILABLE "It cannot be done now; repeat with the same key";
}

#[derive(Debug)]
pub(crate) struct Problem {
    kind: Kind,
    detail: String,
    members: Box<Map<String, Value>>,
    allowed: Option<&'static str>,
}

impl Problem {
    pub(crate) fn new(kind: Kind, detail: impl ToString) -> Self {
        Self { kind, detail: detail.to_string(), members: Box::default(), allowed: None }
    }

    pub(crate) fn allowing(methods: &'static str) -> Self {
        Self { allowed: Some(methods), ..Self::new(Kind::WrongMethod, format!("use {methods}")) }
    }

    pub(crate) fn is(&self, kind: Kind) -> bool {
        self.kind == kind
    }

    /// Adds the members of a JSON object.
    #[must_use]
    pub(crate) fn with(mut self, members: Value) -> Self {
        if let Value::Object(members) = members {
            self.members.extend(members);
        }
        self
    }

    pub(crate) fn into_response(self) -> Response {
        let (kind, status) = (self.kind, self.kind.status());
        let mut body = json!({
            "kind": kind.name(),
            "status": status.as_u16(),
            "title": kind.meaning(),
            "detail": self.detail,
        });
        self.members.into_iter().for_each(|(name, value)| body[name] = value);
        let mut response = json(status, &body);
        let media = HeaderValue::from_static("application/problem+json");
        response.headers_mut().insert(CONTENT_TYPE, media);
        match (kind, self.allowed) {
            (_, Some(methods)) => set_header(&mut response, ALLOW, methods),
            (Kind::Unauthorized, _) => set_header(&mut response, WWW_AUTHENTICATE, "Bearer"),
            (Kind::TooMany, _) => set_header(&mut response, RETRY_AFTER, "1"),
            _ => {}
        }
        response
    }
}
