//! Errors as RFC 9457 has them.

use hyper::StatusCode;
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue, RETRY_AFTER, WWW_AUTHENTICATE};
use serde_json::{Map, Value, json};
use twclear_language::{text, tr};

use super::{Response, json, set_header};

/// Declares each kind once, for the responses and for the OpenAPI document.
macro_rules! kinds {
    ($($kind:ident $name:literal $status:ident $meaning:expr;)*) => {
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
                match self { $(Self::$kind => $meaning.as_str()),* }
            }
        }
    };
}

kinds! {
    Invalid "invalid" BAD_REQUEST
        text!("The request is not well formed, and was not sent", "請求格式不正確，未送出");
    Unauthorized "unauthorized" UNAUTHORIZED
        text!("The token is missing or wrong", "權杖缺漏或錯誤");
    Foreign "foreign" FORBIDDEN text!(
        "The request is for another host, or from another site",
        "請求是給其他主機的，或來自其他網站"
    );
    NotFound "not-found" NOT_FOUND
        text!("There is no such thing", "查無此項目");
    WrongMethod "wrong-method" METHOD_NOT_ALLOWED
        text!("The path does not take this method", "此路徑不接受這個方法");
    TooSlow "too-slow" REQUEST_TIMEOUT
        text!("The body did not arrive in time", "本文未及時送達");
    KeyInUse "key-in-use" CONFLICT
        text!("The key belongs to a request with other fields", "識別鍵已屬於欄位不同的請求");
    NotSent "not-sent" CONFLICT text!(
        "The request has not run and never will; send it under a new key",
        "請求未執行，也不會執行；請以新的識別鍵重送"
    );
    OutcomeUnknown "outcome-unknown" CONFLICT
        text!("The request may have run; look at the books", "請求可能已執行；請查詢帳務");
    TooLate "too-late" CONFLICT
        text!("The request can no longer be withdrawn", "請求已無法撤回");
    TooLarge "too-large" PAYLOAD_TOO_LARGE
        text!("The body is too large", "本文過大");
    NotJson "not-json" UNSUPPORTED_MEDIA_TYPE
        text!("The body must be application/json", "本文須為 application/json");
    Refused "refused" UNPROCESSABLE_ENTITY
        text!("The clearing house has refused the request", "期交所已退回此請求");
    TooMany "too-many" TOO_MANY_REQUESTS
        text!("There are too many requests; this one was not sent", "請求過多；這一筆未送出");
    Fault "fault" INTERNAL_SERVER_ERROR text!(
        "The server has failed; repeat with the same key",
        "伺服器發生錯誤；請以相同的識別鍵重送"
    );
    BadReply "bad-reply" BAD_GATEWAY text!(
        "The request has run, but its reply fits no layout",
        "請求已執行，但其回覆不符合任何格式"
    );
    Unavailable "unavailable" SERVICE_UNAVAILABLE text!(
        "It cannot be done now; repeat with the same key",
        "目前無法處理；請以相同的識別鍵重送"
    );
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
        Self {
            allowed: Some(methods),
            ..Self::new(Kind::WrongMethod, tr!("use {methods}", "請使用 {methods}"))
        }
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
