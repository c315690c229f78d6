//! Arguments that several commands take.

use std::net::{SocketAddr, ToSocketAddrs};

use twclear_language::tr;
use twclear_messages::{Transaction, catalog};

/// A `FIELD=VALUE` argument.
#[derive(Clone)]
pub(crate) struct Pair {
    pub(crate) field: String,
    pub(crate) value: String,
}

pub(crate) fn pair(text: &str) -> Result<Pair, String> {
    let (field, value) = text
        .split_once(['=', '＝'])
        .ok_or(tr!("a field is given as FIELD=VALUE", "欄位須寫成 FIELD=VALUE"))?;
    Ok(Pair { field: field.trim().to_owned(), value: value.to_owned() })
}

pub(crate) fn texts(pairs: &[Pair]) -> impl Iterator<Item = (&str, &str)> + Clone {
    pairs.iter().map(|pair| (&pair.field[..], &pair.value[..]))
}

pub(crate) fn transaction(name: &str) -> Result<&'static Transaction, String> {
    catalog::find(name).ok_or_else(|| {
        let near = catalog::search(name).into_iter().take(5);
        let near: Vec<_> = near.map(|it| format!("{} {}", it.code(), it.name())).collect();
        match near.is_empty() {
            true => tr!(
                "there is no such transaction; `twclear catalog` lists them",
                "沒有這項作業；`twclear catalog` 可列出全部作業"
            ),
            false => tr!(
                "there is no such transaction; these come near: {}",
                "沒有這項作業；相近的有：{}",
                near.join(", ")
            ),
        }
    })
}

/// `127.0.0.1:7100`, `localhost:7100`, or just a port on loopback.
pub(crate) fn listen_address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.trim_start_matches(':').parse() {
        return Ok(SocketAddr::from(([127, 0, 0, 1], port)));
    }
    let found = text.to_socket_addrs().map_err(|error| {
        tr!("{error}; write it as 127.0.0.1:7100", "{error}；請寫成 127.0.0.1:7100")
    })?;
    // SSV can name only an IPv4 address.
    found
        .min_by_key(SocketAddr::is_ipv6)
        .ok_or_else(|| tr!("the name has no address", "此名稱查無位址"))
}
