//! A request that has passed the gate, read whole.

use std::sync::Arc;

use hyper::body::Bytes;
use hyper::header::{AsHeaderName, COOKIE};
use hyper::http::request::Parts;
use hyper::{HeaderMap, Method};
use twclear_language::Language;

use super::Login;

pub(crate) struct Request {
    /// `GET` for a `HEAD` too, whose body the server leaves out.
    pub(crate) method: Method,
    pub(crate) path: String,
    pub(crate) query: Fields,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Bytes,
    pub(crate) login: Option<Arc<Login>>,
}

/// Any kind of Chinese is answered in Traditional Chinese, and any other language in English.
pub(crate) fn language_tagged(tag: &str) -> Language {
    let is_chinese = tag.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("zh"));
    if is_chinese { Language::Chinese } else { Language::English }
}

impl Request {
    /// The first that `Accept-Language` names.
    pub(crate) fn accepted_language(&self) -> Language {
        language_tagged(self.header(hyper::header::ACCEPT_LANGUAGE).unwrap_or_default())
    }

    pub(super) fn new(parts: Parts) -> Self {
        Self {
            method: if parts.method == Method::HEAD { Method::GET } else { parts.method },
            path: parts.uri.path().to_owned(),
            query: Fields::parse(parts.uri.query().unwrap_or_default().as_bytes()),
            headers: parts.headers,
            body: Bytes::new(),
            login: None,
        }
    }

    pub(crate) fn segments(&self) -> Vec<&str> {
        self.path.split('/').filter(|segment| !segment.is_empty()).collect()
    }

    /// A header that is not plain ASCII reads as empty, so that it is not taken for absent.
    pub(crate) fn header(&self, name: impl AsHeaderName) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap_or_default())
    }

    pub(crate) fn cookie(&self, name: &str) -> Option<&str> {
        let lines = self.headers.get_all(COOKIE).iter();
        let pairs = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
        let mut pairs = pairs.filter_map(|pair| str::from_utf8(pair).ok()?.trim().split_once('='));
        pairs.find(|(found, _)| *found == name).map(|(_, value)| value)
    }
}

/// The names and values of a query or a form, in their order.
#[derive(Clone, Default)]
pub(crate) struct Fields(Vec<(String, String)>);

impl Fields {
    pub(crate) fn parse(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|(found, _)| *found == name).map(|(_, value)| value)
    }

    /// The value without the spaces around it, unless that leaves nothing.
    pub(crate) fn filled(&self, name: &str) -> Option<&str> {
        self.get(name).map(str::trim).filter(|value| !value.is_empty())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (&name[..], &value[..]))
    }

    #[must_use]
    pub(crate) fn with(self, name: &str, value: impl ToString) -> Self {
        let mut fields = self.without(name);
        fields.0.push((name.to_owned(), value.to_string()));
        fields
    }

    #[must_use]
    pub(crate) fn without(mut self, name: &str) -> Self {
        self.0.retain(|(found, _)| found != name);
        self
    }

    /// The address of `path` with these as its query.
    pub(crate) fn at(&self, path: &str) -> String {
        let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.0).finish();
        if query.is_empty() { path.to_owned() } else { format!("{path}?{query}") }
    }
}
