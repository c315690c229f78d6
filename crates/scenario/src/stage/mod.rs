//! A throwaway host on loopback, and the members' lines to it.

mod lines;

use std::error::Error;
use std::fs;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use tempfile::TempDir;
use tokio::sync::oneshot;
use twclear_host::{HostError, House, ServeOptions};
use twclear_market::Day;
use twclear_mts::{HostKeyFile, MemberCode, MemberKeyFile, PrivateKey};

pub(crate) use self::lines::Lines;

/// A failure of the machinery, which no scenario can expect.
pub(crate) type Trouble = Box<dyn Error + Send + Sync>;

/// A change of day waits for the serving host to notice it.
const LOOK_INTERVAL: Duration = Duration::from_millis(5);

/// Making a key takes longer than most scenarios, so all the hosts of a run share one, and all
/// their members another.
pub(crate) struct Keys {
    host: PrivateKey,
    member: PrivateKey,
}

impl Keys {
    pub(crate) fn generate() -> Result<Self, Trouble> {
        let key = || Ok::<_, Trouble>(PrivateKey::generate(&mut random()?)?);
        Ok(Self { host: key()?, member: key()? })
    }
}

/// The fields are dropped in this order, so the folder goes once nothing uses it.
pub(crate) struct Stage {
    pub(crate) lines: Lines,
    _server: Server,
    pub(crate) house: House,
    folder: TempDir,
}

impl Stage {
    pub(crate) fn set_up(day: Day, members: &[MemberCode], keys: &Keys) -> Result<Self, Trouble> {
        let folder = tempfile::Builder::new().prefix("twclear-scenario-").tempdir()?;
        // A new host keeps the key that it finds.
        fs::write(folder.path().join("host.key"), keys.host.to_pem()?.as_bytes())?;
        let mut house = House::init(folder.path(), day)?;
        let key_file = folder.path().join(MemberKeyFile::NAME);
        for member in members {
            let contents = MemberKeyFile::encode(*member, &keys.member, "scenario", &mut random()?);
            fs::write(&key_file, contents?)?;
            house.enroll(&key_file)?;
        }
        let host_key = HostKeyFile::decode(&fs::read(folder.path().join(HostKeyFile::NAME))?)?.key;
        let (server, address) = Server::start(folder.path())?;
        let lines = Lines::new(address, keys.member.clone(), host_key)?;
        Ok(Self { lines, _server: server, house, folder })
    }

    /// Writes rows as a CSV file, one a line, in place of the last.
    pub(crate) fn save<'a>(
        &self,
        rows: impl Iterator<Item = &'a Vec<String>>,
    ) -> Result<PathBuf, Trouble> {
        let quoted = |cell: &String| format!("\"{}\"", cell.replace('"', "\"\""));
        let lines = rows.map(|row| row.iter().map(quoted).collect::<Vec<_>>().join(",") + "\n");
        let path = self.folder.path().join("table.csv");
        fs::write(&path, format!("\u{FEFF}{}", lines.collect::<String>()))?;
        Ok(path)
    }
}

/// Serves until it is dropped.
struct Server {
    stop: Option<oneshot::Sender<()>>,
    thread: Option<JoinHandle<Result<(), HostError>>>,
}

impl Server {
    fn start(folder: &Path) -> Result<(Self, SocketAddr), Trouble> {
        let ((ready, listening), (stop, stopped)) = (mpsc::channel(), oneshot::channel());
        let mut options = ServeOptions::new((Ipv4Addr::LOCALHOST, 0).into());
        options.look_interval = LOOK_INTERVAL;
        let folder = folder.to_owned();
        let thread = thread::Builder::new().name("twclear-host".to_owned()).spawn(move || {
            let ready = move |address| ready.send(address).unwrap_or_default();
            twclear_host::serve(&folder, options, ready, async { stopped.await.unwrap_or(()) })
        })?;
        match listening.recv() {
            Ok(address) => Ok((Self { stop: Some(stop), thread: Some(thread) }, address)),
            Err(_) => match thread.join() {
                Ok(Err(error)) => Err(error.into()),
                _ => Err("the host stopped before it listened".into()),
            },
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        drop(self.stop.take());
        self.thread.take().map(JoinHandle::join);
    }
}

fn random() -> Result<ChaCha20Rng, Trouble> {
    let mut seed = [0; 32];
    getrandom::fill(&mut seed).map_err(|error| format!("no random numbers: {error}"))?;
    Ok(ChaCha20Rng::from_seed(seed))
}
