//! `member.toml`.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use twclear_language::tr;
use twclear_mts::MemberCode;

use crate::{Error, Limits};

pub(crate) const FILE: &str = "member.toml";
const FORMAT: i64 = 1;

/// How to reach hosts that are inside TLS.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Tls {
    /// A PEM file of the authorities to trust.
    pub authority: PathBuf,
    /// The name that the host's certificate must have, whatever address is dialled.
    pub server_name: String,
}

impl Tls {
    /// Trusts the certificates in `authority` to vouch for `server_name`.
    pub fn new(authority: impl Into<PathBuf>, server_name: impl Into<String>) -> Self {
        Self { authority: authority.into(), server_name: server_name.into() }
    }
}

#[derive(Debug)]
pub(crate) struct Settings {
    pub(crate) id: MemberCode,
    pub(crate) hosts: Vec<String>,
    pub(crate) tls: Option<Tls>,
    pub(crate) limits: Limits,
}

/// Read first and alone, since a later format may have keys that this one would refuse.
#[derive(Deserialize)]
struct Version {
    format: i64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    #[serde(rename = "format")]
    _format: i64,
    id: String,
    hosts: Vec<String>,
    tls: Option<Tls>,
    #[serde(default)]
    limits: Limits,
}

impl Settings {
    pub(crate) fn read(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(FILE);
        let text = std::fs::read_to_string(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Error::NotAMember(folder.to_owned()),
            _ => Error::file(&path, error),
        })?;
        Self::parse(&text).map_err(|reason| Error::file(&path, reason.trim_end()))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let Version { format } = toml::from_str(text).map_err(|error| error.to_string())?;
        if format != FORMAT {
            return Err(tr!(
                "this is format {format}, and this twclear knows only {FORMAT}",
                "此檔的格式是 {format}，本版 twclear 只能讀取格式 {FORMAT}"
            ));
        }
        let Written { id, hosts, tls, limits, .. } =
            toml::from_str(text).map_err(|error| error.to_string())?;
        let id = id.parse::<MemberCode>().map_err(|error| error.to_string())?;
        let settings = Self { id, hosts, tls, limits };
        settings.check()?;
        Ok(settings)
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if self.hosts.is_empty() {
            return Err(tr!("at least one host is needed", "至少需要一部主機"));
        }
        if let Some(host) = self.hosts.iter().find(|host| !is_host(host)) {
            return Err(tr!(
                "\"{host}\" is not a host: write address:port or name:port",
                "「{host}」不是主機：請寫成「位址:連接埠」或「名稱:連接埠」"
            ));
        }
        let Limits {
            spool_mebibytes,
            open_requests,
            retention_days,
            local_connections,
            answer_seconds,
        } = self.limits;
        let limits = [
            spool_mebibytes,
            open_requests,
            retention_days.into(),
            local_connections.into(),
            answer_seconds.into(),
        ];
        if limits.contains(&0) {
            return Err(tr!("every limit must be at least 1", "各項上限至少須為 1"));
        }
        Ok(())
    }

    /// Written by hand, for the sake of the comments.
    pub(crate) fn to_text(&self) -> String {
        let tls = self.tls.as_ref().map_or(String::new(), |tls| {
            let authority = toml::Value::from(tls.authority.to_string_lossy().as_ref());
            let server_name = toml::Value::from(tls.server_name.as_str());
            format!("[tls]\nauthority = {authority}\nserver_name = {server_name}\n\n")
        });
        let (id, hosts) = (self.id, toml::Value::from(self.hosts.clone()));
        let Limits {
            spool_mebibytes,
            open_requests,
            retention_days,
            local_connections,
            answer_seconds,
        } = self.limits;
        format!(
            "# A twclear member. A gateway reads this file when it starts.\n\
             format = {FORMAT}\n\
             id = \"{id}\"\n\n\
             # The sign-on ports, tried in turn.\n\
             hosts = {hosts}\n\n\
             {tls}\
             [limits]\n\
             spool_mebibytes = {spool_mebibytes}\n\
             open_requests = {open_requests}\n\
             retention_days = {retention_days}\n\
             local_connections = {local_connections}\n\
             answer_seconds = {answer_seconds}\n"
        )
    }
}

fn is_host(host: &str) -> bool {
    let is_name = |name: &str| {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b".-_".contains(&byte);
        !name.is_empty() && name.bytes().all(is_allowed)
    };
    host.rsplit_once(':').is_some_and(|(name, port)| {
        port.parse::<u16>().is_ok_and(|port| port > 0)
            && (is_name(name) || host.parse::<SocketAddr>().is_ok())
    })
}
