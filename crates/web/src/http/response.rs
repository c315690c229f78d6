//! Making responses.

use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll};

use hyper::StatusCode;
use hyper::body::{Bytes, Frame, SizeHint};
use hyper::header::{CONTENT_TYPE, HeaderValue, IntoHeaderName, LOCATION};
use tokio::sync::mpsc;

pub(crate) type Response = hyper::Response<Body>;

pub(crate) enum Body {
    Whole(Bytes),
    /// Its sender learns that the reader has gone when this is dropped.
    Stream(mpsc::Receiver<Bytes>),
}

impl<T: Into<Bytes>> From<T> for Body {
    fn from(bytes: T) -> Self {
        Self::Whole(bytes.into())
    }
}

impl hyper::body::Body for Body {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let next = match self.get_mut() {
            Self::Whole(bytes) => Poll::Ready((!bytes.is_empty()).then(|| std::mem::take(bytes))),
            Self::Stream(parts) => parts.poll_recv(context),
        };
        next.map(|bytes| bytes.map(|bytes| Ok(Frame::data(bytes))))
    }

    fn size_hint(&self) -> SizeHint {
        match self {
            Self::Whole(bytes) => SizeHint::with_exact(bytes.len() as u64),
            Self::Stream(_) => SizeHint::new(),
        }
    }
}

pub(crate) fn respond(status: StatusCode, media: &'static str, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(media));
    response
}

pub(crate) fn json(status: StatusCode, value: &impl serde::Serialize) -> Response {
    // Nothing that is written here has a key that is not text, which is the only way to fail.
    respond(status, "application/json", serde_json::to_vec(value).unwrap_or_default())
}

/// To a page that is fetched with `GET`, so that reloading it sends nothing again.
pub(crate) fn redirect(to: &str) -> Response {
    let mut response = respond(StatusCode::SEE_OTHER, "text/plain", "");
    set_header(&mut response, LOCATION, to);
    response
}

/// A value that no header can hold is left out.
pub(crate) fn set_header(response: &mut Response, name: impl IntoHeaderName, value: &str) {
    if let Ok(value) = HeaderValue::from_str(value) {
        response.headers_mut().append(name, value);
    }
}
