//! The token, and the logins that are made from it.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use subtle::ConstantTimeEq;
use twclear_language::text;
use twclear_net::files;

use super::limits::{LOGIN_TIME, LOGINS};
use crate::console::Belongings;
use crate::{Error, lock};

const TOKEN_FILE: &str = "http-token";
const TOKEN_LENGTHS: std::ops::RangeInclusive<usize> = 16..=256;

/// Text that cannot be guessed, and is compared in constant time.
#[derive(Clone)]
pub(crate) struct Secret(String);

impl Secret {
    pub(crate) fn new() -> io::Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Self(hex::encode(bytes)))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn matches(&self, offered: &str) -> bool {
        self.0.as_bytes().ct_eq(offered.as_bytes()).into()
    }
}

/// One browser that has shown the token.
pub(crate) struct Login {
    pub(crate) cookie: Secret,
    /// Goes with every change. A page of another site can send the cookie, but cannot read this.
    pub(crate) form_token: Secret,
    pub(crate) belongings: Mutex<Belongings>,
    made: Instant,
}

pub(crate) struct Access {
    pub(crate) token: Secret,
    /// Browsers share cookies among a machine's ports, so the name has the port in it.
    pub(crate) cookie_name: String,
    logins: Mutex<VecDeque<Arc<Login>>>,
}

impl Access {
    pub(super) fn open(folder: &Path, port: u16) -> Result<Self, Error> {
        let path = folder.join(TOKEN_FILE);
        let token = token_in(&path).map_err(|error| Error::Token(path, error))?;
        Ok(Self { token, cookie_name: format!("twclear-{port}"), logins: Mutex::default() })
    }

    pub(crate) fn log_in(&self) -> io::Result<Arc<Login>> {
        let (cookie, form_token, made) = (Secret::new()?, Secret::new()?, Instant::now());
        let login = Arc::new(Login { cookie, form_token, belongings: Mutex::default(), made });
        let mut logins = lock(&self.logins);
        logins.truncate(LOGINS - 1);
        logins.push_front(login.clone());
        Ok(login)
    }

    pub(crate) fn log_out(&self, login: &Arc<Login>) {
        lock(&self.logins).retain(|other| !Arc::ptr_eq(other, login));
    }

    pub(super) fn login(&self, cookie: &str, now: Instant) -> Option<Arc<Login>> {
        let mut logins = lock(&self.logins);
        logins.retain(|login| now < login.made + LOGIN_TIME);
        logins.iter().find(|login| login.cookie.matches(cookie)).cloned()
    }
}

fn token_in(path: &Path) -> io::Result<Secret> {
    let file = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let token = Secret(Secret::new()?.0 + &Secret::new()?.0);
            return files::write_private(path, format!("{}\n", token.0).as_bytes()).map(|()| token);
        }
        file => file?,
    };
    if file.metadata()?.permissions().mode() & 0o077 != 0 {
        tracing::warn!("others can read {}; give it the mode 0600", path.display());
    }
    let mut bytes = Vec::new();
    file.take(1024).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let text = text.trim_start_matches('\u{feff}').trim();
    if !TOKEN_LENGTHS.contains(&text.len()) || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(io::Error::other(
            text!(
                "a token is one line of 16 to 256 ASCII characters without spaces; delete the \
                 file to have a new one made",
                "權杖為一行 16 至 256 個 ASCII 字元，不含空白；刪除此檔即可重新產生"
            )
            .as_str(),
        ));
    }
    Ok(Secret(text.to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_ends_with_its_time_or_when_too_many_follow() {
        let access = Access::open(tempfile::tempdir().unwrap().path(), 1).unwrap();
        let is_in = |login: &Login, now| access.login(login.cookie.as_str(), now).is_some();
        let logins: Vec<_> = (0..=LOGINS).map(|_| access.log_in().unwrap()).collect();
        let now = Instant::now();
        assert_eq!([is_in(&logins[0], now), is_in(&logins[1], now)], [false, true]);
        assert!(!is_in(&logins[LOGINS], now + LOGIN_TIME));
    }

    #[test]
    fn a_token_is_read_as_an_editor_saves_it_and_a_weak_one_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let read = |text: &str| {
            std::fs::write(folder.path().join(TOKEN_FILE), text).unwrap();
            Access::open(folder.path(), 1).ok().map(|access| access.token.0)
        };
        assert_eq!(read("\u{feff}0123456789abcdef \r\n").as_deref(), Some("0123456789abcdef"));
        for weak in ["", "\n", "secret", "0123456789abcdef\n0123456789abcdef"] {
            assert_eq!(read(weak), None, "{weak:?}");
        }
    }
}
