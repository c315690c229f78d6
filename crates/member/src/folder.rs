//! The member's folder: making it, and reading its keys.

use std::fs::DirBuilder;
use std::io::{self, ErrorKind};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use twclear_language::tr;
use twclear_mts::{HostKeyFile, MemberCode, MemberKeyFile, PrivateKey, PublicKey};
use twclear_net::{ClientTls, files};
use zeroize::Zeroizing;

use crate::gateway::Config;
use crate::local::lock::{Lock, Role};
use crate::settings::{self, Settings};
use crate::spool::Spool;
use crate::{Error, Limits, RequestId, Tls};

pub(crate) const SPOOL: &str = "spool.db";
const KEY: &str = "member-key.pem";
const PREVIOUS_KEY: &str = "member-key.previous.pem";
const AUTHORITY: &str = "tls-authority.pem";

/// The keys that hosts have handed out, newest first, each as it goes on the wire.
const HANDED_KEYS: &str = "host-keys";
const HANDED_KEYS_KEPT: usize = 2;
const PUBLIC_KEY_BYTES: usize = 264;

/// What a member hands to the host in order to be enrolled.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Enrolment {
    /// The folder's `initkey.cm`.
    pub file: PathBuf,
    /// The fingerprint of the key in it, for the host's operator to compare.
    pub fingerprint: String,
}

/// Makes a member's folder, with a new key. `hosts` are `address:port` or `name:port`, and
/// `host_key` is the host's `timeskey.hq`. It and the TLS authority are copied.
pub fn init(
    folder: &Path,
    id: MemberCode,
    hosts: &[String],
    host_key: &Path,
    tls: Option<&Tls>,
) -> Result<Enrolment, Error> {
    let own_tls = tls.map(|tls| Tls::new(AUTHORITY, &tls.server_name));
    let settings = Settings { id, hosts: hosts.to_vec(), tls: own_tls, limits: Limits::default() };
    settings.check().map_err(Error::Setting)?;
    let (_, host_key) = read_host_key(host_key)?;
    tls.map(|tls| load_tls(Path::new(""), tls)).transpose()?;
    let authority = tls.map(|tls| read(&tls.authority)).transpose()?;

    let made = DirBuilder::new().recursive(true).mode(0o700).create(folder);
    made.map_err(|error| Error::file(folder, error))?;
    let lock = Lock::take(folder, Role::Gateway)?;
    let files = [settings::FILE, KEY, SPOOL].map(|name| folder.join(name));
    if let Some(path) = files.into_iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::AlreadyAMember(path));
    }
    let _lock = lock.ok_or_else(|| Error::AlreadyAMember(folder.to_owned()))?;

    write(&folder.join(HostKeyFile::NAME), &host_key, files::write)?;
    authority.map(|pem| write(&folder.join(AUTHORITY), &pem, files::write)).transpose()?;
    let enrolment = write_new_key(folder, id)?;
    Spool::open(&folder.join(SPOOL), RequestId::FIRST)?;
    // Last, since this is what makes the folder a member's.
    write(&folder.join(settings::FILE), settings.to_text().as_bytes(), files::write)?;
    Ok(enrolment)
}

/// Replaces the member's key and `initkey.cm`, for a new enrolment. The old key is kept as
/// `member-key.previous.pem`. A gateway that is serving goes on with it until it is restarted.
pub fn renew_key(folder: &Path) -> Result<Enrolment, Error> {
    let id = Settings::read(folder)?.id;
    if let Some(old) = read_if_present(&folder.join(KEY))?.map(Zeroizing::new) {
        write(&folder.join(PREVIOUS_KEY), &old, files::write_private)?;
    }
    write_new_key(folder, id)
}

fn write_new_key(folder: &Path, id: MemberCode) -> Result<Enrolment, Error> {
    let (path, file) = (folder.join(KEY), folder.join(MemberKeyFile::NAME));
    let failed = |error| Error::file(&path, error);
    let mut random = ChaCha20Rng::from_seed(random_bytes()?);
    let key = PrivateKey::generate(&mut random).map_err(failed)?;
    let proof_text = format!("The MTS key of clearing member {id}");
    let public = MemberKeyFile::encode(id, &key, &proof_text, &mut random).map_err(failed)?;
    write(&path, key.to_pem().map_err(failed)?.as_bytes(), files::write_private)?;
    write(&file, &public, files::write)?;
    Ok(Enrolment { file, fingerprint: key.public_key().fingerprint() })
}

/// All that a gateway needs from the folder, but for the spool.
pub(crate) fn load(folder: &Path) -> Result<(Config, Option<ClientTls>), Error> {
    let Settings { id, hosts, tls, limits } = Settings::read(folder)?;
    let path = folder.join(KEY);
    let pem = std::fs::read_to_string(&path).map_err(|error| Error::file(&path, error))?;
    let key = PrivateKey::from_pem(&Zeroizing::new(pem));
    let key = key.map_err(|error| Error::file(&path, error))?;
    let (first_key, _) = read_host_key(&folder.join(HostKeyFile::NAME))?;
    let mut host_keys = handed_keys(folder)?;
    if !host_keys.contains(&first_key) {
        host_keys.push(first_key);
    }
    let tls = tls.map(|tls| load_tls(folder, &tls)).transpose()?;
    Ok((Config { member: id, key, host_keys, hosts, limits }, tls))
}

pub(crate) fn store_host_key(folder: &Path, key: &PublicKey) -> Result<(), Error> {
    let older = handed_keys(folder)?;
    let keys = std::iter::once(key).chain(older.iter().filter(|older| *older != key));
    let bytes: Vec<u8> = keys.take(HANDED_KEYS_KEPT).flat_map(PublicKey::to_bytes).collect();
    write(&folder.join(HANDED_KEYS), &bytes, files::write)
}

fn handed_keys(folder: &Path) -> Result<Vec<PublicKey>, Error> {
    let path = folder.join(HANDED_KEYS);
    let bytes = read_if_present(&path)?.unwrap_or_default();
    let keys = bytes.chunks(PUBLIC_KEY_BYTES).map(PublicKey::from_bytes);
    keys.collect::<Result<_, _>>().map_err(|error| Error::file(&path, error))
}

/// Gives the key, and the file as it is.
fn read_host_key(path: &Path) -> Result<(PublicKey, Vec<u8>), Error> {
    let bytes = read(path)?;
    let file = HostKeyFile::decode(&bytes).map_err(|error| Error::file(path, error))?;
    Ok((file.key, bytes))
}

fn load_tls(folder: &Path, tls: &Tls) -> Result<ClientTls, Error> {
    ClientTls::from_pem_file(&folder.join(&tls.authority), &tls.server_name)
        .map_err(|error| Error::Setting(error.to_string()))
}

pub(crate) fn random_bytes<const COUNT: usize>() -> Result<[u8; COUNT], Error> {
    let mut bytes = [0; COUNT];
    let filled = getrandom::fill(&mut bytes);
    filled.map_err(|error| {
        Error::gateway(tr!(
            "the system has no random numbers: {error}",
            "系統無法產生亂數：{error}"
        ))
    })?;
    Ok(bytes)
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    std::fs::read(path).map_err(|error| Error::file(path, error))
}

fn read_if_present(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        read => read.map(Some).map_err(|error| Error::file(path, error)),
    }
}

fn write(path: &Path, bytes: &[u8], how: fn(&Path, &[u8]) -> io::Result<()>) -> Result<(), Error> {
    how(path, bytes).map_err(|error| Error::file(path, error))
}
