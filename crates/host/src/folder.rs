//! The files of a host's folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use twclear_market::Day;
use twclear_mts::{HostKeyFile, PrivateKey};
use twclear_net::files;
use twclear_store::{PostgresUrl, Store, StoreError, Transaction};
use zeroize::Zeroizing;

use crate::HostError;

/// Far above the size of any key file, and small enough to refuse the wrong file quickly.
const KEY_FILE_BYTES_MAX: u64 = 64 << 10;

/// How long a change of day waits for the serving host to have told its members.
pub(crate) const TURNOVER_WAIT: Duration = Duration::from_secs(15);

/// Which of the host's two private keys.
#[derive(Clone, Copy)]
pub(crate) enum KeySlot {
    Current,
    /// The one that is being handed out, during a rollover.
    Next,
}

pub(crate) struct Folder(PathBuf);

impl Folder {
    pub(crate) fn new(path: &Path) -> Self {
        Self(path.to_owned())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    fn store_path(&self) -> PathBuf {
        self.0.join("host.db")
    }

    fn url_path(&self) -> PathBuf {
        self.0.join("store.url")
    }

    /// Where the store is, if it is not in the folder.
    pub(crate) fn url(&self) -> Result<Option<PostgresUrl>, HostError> {
        let path = self.url_path();
        let parse = |text: Zeroizing<Vec<u8>>| {
            let url = String::from_utf8_lossy(&text).trim().parse();
            url.map_err(|cause| HostError::File(path.clone(), io::Error::other(cause)))
        };
        read_if_there(&path)?.map(parse).transpose()
    }

    /// It may hold a password.
    pub(crate) fn set_url(&self, url: &PostgresUrl) -> Result<(), HostError> {
        let (path, line) = (self.url_path(), Zeroizing::new(format!("{}\n", url.expose())));
        files::write_private(&path, line.as_bytes()).map_err(HostError::file(&path))
    }

    /// Makes the folder, for a new host.
    pub(crate) fn prepare(&self) -> Result<(), HostError> {
        if self.store_path().exists() || self.url_path().exists() {
            return Err(HostError::Exists(self.0.clone()));
        }
        fs::create_dir_all(&self.0).map_err(HostError::file(&self.0))
    }

    /// Makes a folder within this one, for the store that a restore is about to replace.
    pub(crate) fn make_shelter(&self) -> Result<Self, HostError> {
        let mut nth = 1_u64;
        loop {
            let path = self.0.join(format!("replaced-{nth}"));
            match fs::create_dir(&path).and_then(|()| File::open(&self.0)?.sync_all()) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => nth += 1,
                made => return made.map_err(HostError::file(&path)).map(|()| Self(path)),
            }
        }
    }

    /// Makes and fills a store, in the folder or in that database. The folder gets it last, so that
    /// a command that was interrupted can be run again.
    pub(crate) fn create_store(
        &self,
        url: Option<&PostgresUrl>,
        fill: impl FnOnce(&Transaction<'_>) -> Result<(), StoreError>,
    ) -> Result<(), HostError> {
        let filled = |mut store: Store| {
            let transaction = store.write_at_length()?;
            transaction.check_is_empty()?;
            fill(&transaction)?;
            transaction.commit()
        };
        if let Some(url) = url {
            filled(Store::create_shared(url)?)?;
            return self.set_url(url);
        }
        // It holds personal data, so it is its owner's alone.
        let (path, draft) = (self.store_path(), self.store_path().with_extension("new"));
        files::write_private(&draft, b"").map_err(HostError::file(&draft))?;
        filled(Store::create(&draft)?)?;
        let named = fs::rename(&draft, &path).and_then(|()| File::open(&self.0)?.sync_all());
        named.map_err(HostError::file(&path))
    }

    pub(crate) fn open_store(&self) -> Result<Store, HostError> {
        Ok(match self.url()? {
            Some(url) => Store::open_shared(&url)?,
            None if self.store_path().is_file() => Store::open(&self.store_path())?,
            None => return Err(HostError::NoHost(self.0.clone())),
        })
    }

    /// Copies another host's keys in place of any that are here.
    pub(crate) fn take_keys(&self, other: &Self) -> Result<(), HostError> {
        // The next key is read first and removed last: it becomes the current one by a rename.
        let (next, current) = (other.key(KeySlot::Next)?, other.current_key()?);
        self.write_key(KeySlot::Current, &current)?;
        let next_path = self.key_path(KeySlot::Next);
        match &next {
            Some(next) => self.write_key(KeySlot::Next, next)?,
            None if next_path.exists() => {
                fs::remove_file(&next_path).map_err(HostError::file(&next_path))?
            }
            None => {}
        }
        self.publish_key(next.as_ref().unwrap_or(&current))
    }

    pub(crate) fn key_path(&self, slot: KeySlot) -> PathBuf {
        self.0.join(match slot {
            KeySlot::Current => "host.key",
            KeySlot::Next => "next.key",
        })
    }

    /// The key's text, which is cheap to compare; `None` if there is no such key.
    pub(crate) fn key_text(&self, slot: KeySlot) -> Result<Option<Zeroizing<Vec<u8>>>, HostError> {
        read_if_there(&self.key_path(slot))
    }

    pub(crate) fn key(&self, slot: KeySlot) -> Result<Option<PrivateKey>, HostError> {
        let parse = |text: Zeroizing<Vec<u8>>| {
            let key = PrivateKey::from_pem(std::str::from_utf8(&text).unwrap_or_default());
            key.map_err(HostError::key(&self.key_path(slot)))
        };
        self.key_text(slot)?.map(parse).transpose()
    }

    pub(crate) fn current_key(&self) -> Result<PrivateKey, HostError> {
        let missing =
            || HostError::File(self.key_path(KeySlot::Current), io::ErrorKind::NotFound.into());
        self.key(KeySlot::Current)?.ok_or_else(missing)
    }

    pub(crate) fn make_key(&self, slot: KeySlot) -> Result<PrivateKey, HostError> {
        let path = self.key_path(slot);
        let key = PrivateKey::generate(&mut system_random()?).map_err(HostError::key(&path))?;
        self.write_key(slot, &key).map(|()| key)
    }

    fn write_key(&self, slot: KeySlot, key: &PrivateKey) -> Result<(), HostError> {
        let path = self.key_path(slot);
        let text = key.to_pem().map_err(HostError::key(&path))?;
        files::write_private(&path, text.as_bytes()).map_err(HostError::file(&path))
    }

    /// Writes `timeskey.hq`, which new members are given.
    pub(crate) fn publish_key(&self, key: &PrivateKey) -> Result<(), HostError> {
        let path = self.0.join(HostKeyFile::NAME);
        let contents = HostKeyFile::encode(key, "twclear host key", &mut system_random()?);
        files::write(&path, &contents.map_err(HostError::key(&path))?)
            .map_err(HostError::file(&path))
    }

    fn serving_path(&self) -> PathBuf {
        self.0.join("serving")
    }

    /// Claims the folder for one serving process, until the claim is dropped or the process dies.
    pub(crate) fn claim(&self) -> Result<Claim, HostError> {
        let path = self.serving_path();
        let file = File::options().write(true).create(true).truncate(false).open(&path);
        let file = file.map_err(HostError::file(&path))?;
        // A step that looks for a serving host holds the lock for an instant.
        for _ in 0..20 {
            match file.try_lock() {
                Ok(()) => return Ok(Claim { file, day: None }),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
                Err(TryLockError::Error(error)) => return Err(HostError::File(path, error)),
            }
        }
        Err(HostError::AlreadyServed(self.0.clone()))
    }

    /// Returns once a serving host, if there is one, serves a day that `is_new`.
    pub(crate) fn await_turnover(&self, is_new: impl Fn(Day) -> bool) {
        let (path, started) = (self.serving_path(), Instant::now());
        let is_served = || File::open(&path).is_ok_and(|file| file.try_lock_shared().is_err());
        let serves = || fs::read_to_string(&path).ok().and_then(|text| text.trim().parse().ok());
        while is_served() && !serves().is_some_and(&is_new) && started.elapsed() < TURNOVER_WAIT {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

/// The right to serve a folder. Its file says which day is being served.
pub(crate) struct Claim {
    file: File,
    day: Option<Day>,
}

impl Claim {
    pub(crate) fn announce(&mut self, day: Day) {
        if self.day.replace(day) != Some(day) {
            // Dates are all of one length. A failure only makes a step wait out its time.
            let _ = self
                .file
                .rewind()
                .and_then(|()| self.file.write_all(format!("{day}\n").as_bytes()));
        }
    }
}

fn read_if_there(path: &Path) -> Result<Option<Zeroizing<Vec<u8>>>, HostError> {
    let is_absent = |kind| [io::ErrorKind::NotFound, io::ErrorKind::NotADirectory].contains(&kind);
    match read_key_file(path) {
        Err(HostError::File(_, error)) if is_absent(error.kind()) => Ok(None),
        other => other.map(Some),
    }
}

pub(crate) fn read_key_file(path: &Path) -> Result<Zeroizing<Vec<u8>>, HostError> {
    let mut bytes = Zeroizing::new(Vec::with_capacity(4096));
    let read =
        File::open(path).and_then(|file| file.take(KEY_FILE_BYTES_MAX).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(HostError::file(path))
}

pub(crate) fn system_random() -> Result<ChaCha20Rng, HostError> {
    let mut seed = Zeroizing::new([0; 32]);
    let failed = |error: getrandom::Error| HostError::System(io::Error::other(error.to_string()));
    getrandom::fill(&mut *seed).map_err(failed)?;
    Ok(ChaCha20Rng::from_seed(*seed))
}
