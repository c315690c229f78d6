//! Where a shared store is.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use tokio_postgres::Config;
use tokio_postgres::config::SslMode;
use twclear_language::text;

/// The address of a PostgreSQL database, such as `postgres://twclear@db.example/clearing`.
///
/// With `?sslrootcert=FILE` the connection is inside TLS, and the server's certificate must be for
/// its host and come from an authority in that file. Without a password in the address, that of
/// `PGPASSWORD` is used. Neither `Debug` nor an error shows the password.
#[derive(Clone)]
pub struct PostgresUrl {
    text: String,
    pub(super) config: Config,
    pub(super) authorities: Option<PathBuf>,
}

/// A text that is no [`PostgresUrl`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadUrl(String);

impl PostgresUrl {
    /// The address as it was given, with any password.
    pub fn expose(&self) -> &str {
        &self.text
    }
}

impl FromStr for PostgresUrl {
    type Err = BadUrl;

    fn from_str(text: &str) -> Result<Self, BadUrl> {
        let refuse = |cause: &str| Err(BadUrl(cause.to_owned()));
        if !["postgres://", "postgresql://"].iter().any(|scheme| text.starts_with(scheme)) {
            return refuse(
                text!(
                    "a store's address is postgres://USER@HOST:PORT/DATABASE",
                    "資料庫位址的格式為 postgres://USER@HOST:PORT/DATABASE"
                )
                .as_str(),
            );
        }
        // The client library knows neither the authorities' file nor the modes that use it.
        let (base, query) = text.split_once('?').unwrap_or((text, ""));
        let (mut authorities, mut wants_tls, mut rest) = (None, false, Vec::new());
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=') {
                Some(("sslrootcert", path)) => authorities = Some(PathBuf::from(path)),
                Some(("sslmode", "require" | "verify-ca" | "verify-full")) => wants_tls = true,
                _ => rest.push(pair),
            }
        }
        if wants_tls && authorities.is_none() {
            return refuse(
                text!(
                    "TLS needs sslrootcert=FILE, with the authority that vouches for the server",
                    "TLS 需要 sslrootcert=FILE，檔案內為簽發伺服器憑證的憑證機構"
                )
                .as_str(),
            );
        }
        if authorities.as_ref().is_some_and(|path| path.is_relative()) {
            return refuse(
                text!("sslrootcert must be an absolute path", "sslrootcert 須為絕對路徑").as_str(),
            );
        }
        let config = format!("{base}?{}", rest.join("&")).parse::<Config>();
        let mut config = config.map_err(|error| BadUrl(super::link::describe(&error)))?;
        config.ssl_mode(if authorities.is_some() { SslMode::Require } else { SslMode::Disable });
        Ok(Self { text: text.to_owned(), config, authorities })
    }
}

impl fmt::Debug for PostgresUrl {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.config.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tls_is_never_asked_for_and_then_left_out() {
        let parse =
            |query: &str| format!("postgres://me:secret@db/books{query}").parse::<PostgresUrl>();
        assert_eq!(parse("").unwrap().config.get_ssl_mode(), SslMode::Disable);
        assert!(parse("?sslmode=require").unwrap_err().to_string().contains("sslrootcert"));
        let url = parse("?sslmode=verify-full&sslrootcert=/ca.pem&connect_timeout=9").unwrap();
        assert_eq!(url.config.get_ssl_mode(), SslMode::Require);
        assert!(!format!("{url:?}").contains("secret"));
        assert!("mysql://db/books".parse::<PostgresUrl>().is_err());
    }
}
