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
use zeroize::Zeroizing;

use crate::HostError;

/// Far above the size of any key file, and small enough to refuse the wrong file quickly.
const KEY_FILE_BYTES_MAX: u64 = 64 << 10;

/// How long a change of day waits for the serving host to have told its members.
const TURNOVER_WAIT: Duration = Duration::from_secs(15);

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

    pub(crate) fn store(&self) -> PathBuf {
        self.0.join("host.db")
    }

    pub(crate) fn key_path(&self, slot: KeySlot) -> PathBuf {
        self.0.join(match slot {
            KeySlot::Current => "host.key",
            KeySlot::Next => "next.key",
        })
    }

    /// The key's text, which is cheap to compare; `None` if there is no such key.
    pub(crate) fn key_text(&self, slot: KeySlot) -> Result<Option<Zeroizing<Vec<u8>>>, HostError> {
        match read_key_file(&self.key_path(slot)) {
            Err(HostError::File(_, error)) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            other => other.map(Some),
        }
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
        let text = key.to_pem().map_err(HostError::key(&path))?;
        files::write_private(&path, text.as_bytes()).map_err(HostError::file(&path))?;
        Ok(key)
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

    /// Returns once a serving host, if there is one, has ended the sessions of the days before.
    /// Otherwise a member might make a request for the old day just after the step has returned.
    pub(crate) fn await_turnover(&self, day: Day) {
        let (path, started) = (self.serving_path(), Instant::now());
        let is_served = || File::open(&path).is_ok_and(|file| file.try_lock_shared().is_err());
        let serves = || fs::read_to_string(&path).ok().and_then(|text| text.trim().parse().ok());
        while is_served() && serves() < Some(day) && started.elapsed() < TURNOVER_WAIT {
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
