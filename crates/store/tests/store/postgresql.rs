//! A PostgreSQL server of a test's own, on loopback.

use std::fs::{self, File};
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// PostgreSQL refuses to run as root, and then runs as `nobody`.
const NOBODY: u32 = 65_534;

pub(crate) struct Postgresql {
    folder: TempDir,
    port: u32,
    server: Option<Child>,
}

impl Postgresql {
    pub(crate) fn new() -> Self {
        // Below those that the system hands out, so that nothing takes it during a restart.
        static TRIED: AtomicU32 = AtomicU32::new(0);
        let next =
            || 10_000 + (std::process::id() * 7 + TRIED.fetch_add(1, Ordering::Relaxed)) % 10_000;
        let is_free = |port: &u32| TcpListener::bind(format!("127.0.0.1:{port}")).is_ok();
        let port = std::iter::repeat_with(next).find(is_free).unwrap();
        let mut postgresql = Self { folder: tempfile::tempdir().unwrap(), port, server: None };
        postgresql.give_away(postgresql.folder.path().to_owned());
        let options = ["-D", "data", "-U", "twclear", "--auth=trust", "--no-sync", "--no-locale"];
        let made = postgresql.command("initdb").args(options).output().unwrap();
        assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
        postgresql.start(&[]);
        postgresql
    }

    fn is_root(&self) -> bool {
        tempfile::tempfile_in(self.folder.path()).unwrap().metadata().unwrap().uid() == 0
    }

    /// Makes the file the server's own.
    fn give_away(&self, path: PathBuf) {
        if self.is_root() {
            chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
        }
    }

    /// Debian keeps the server's programs off the path.
    fn command(&self, program: &str) -> Command {
        let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
        let paths = versions.map(|version| version.path().join("bin").join(program));
        let mut command =
            Command::new(paths.filter(|it| it.exists()).max().unwrap_or(program.into()));
        if self.is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command.current_dir(self.folder.path());
        command
    }

    /// `files` are written into its data folder first.
    pub(crate) fn start(&mut self, files: &[(&str, &str)]) {
        for (name, contents) in files {
            let path = self.folder.path().join("data").join(name);
            fs::write(&path, contents).unwrap();
            fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o600))
                .unwrap();
            self.give_away(path);
        }
        let (port, log) = (self.port.to_string(), self.folder.path().join("log"));
        let mut server = self.command("postgres");
        server.args(["-D", "data", "-h", "127.0.0.1", "-k", "", "-p", &port]);
        self.server = Some(server.stderr(File::create(&log).unwrap()).spawn().unwrap());
        let started = Instant::now();
        while !self
            .command("pg_isready")
            .args(["-qh", "127.0.0.1", "-p", &port])
            .status()
            .unwrap()
            .success()
        {
            assert!(started.elapsed().as_secs() < 120, "{}", fs::read_to_string(&log).unwrap());
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// Stops it as a crash would, so that its next start must recover.
    pub(crate) fn crash(&mut self) {
        if let Some(mut server) = self.server.take() {
            let stop =
                self.command("pg_ctl").args(["stop", "-sD", "data", "-m", "immediate"]).status();
            assert!(stop.is_ok());
            server.wait().unwrap();
        }
    }

    /// Makes an empty database, and gives its address.
    pub(crate) fn database(&self, name: &str) -> String {
        let url = |name| format!("postgres://twclear@127.0.0.1:{}/{name}", self.port);
        self.sql(&url("postgres"), &format!("CREATE DATABASE {name}"));
        url(name)
    }

    pub(crate) fn sql(&self, url: &str, statement: &str) -> String {
        let mut psql = self.command("psql");
        psql.env("PGOPTIONS", "-c search_path=twclear");
        let ran = psql.args(["-XAtc", statement, url]).output().unwrap();
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
        String::from_utf8(ran.stdout).unwrap().trim().to_owned()
    }
}

impl Drop for Postgresql {
    fn drop(&mut self) {
        self.crash();
    }
}
