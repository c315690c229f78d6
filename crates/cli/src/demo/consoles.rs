//! The demo's gateway, and the consoles of both ends.

use std::net::SocketAddr;
use std::path::Path;
use std::thread::JoinHandle;

use anyhow::Result;
use tokio::sync::oneshot;
use twclear_host::{House, Monitor};
use twclear_tables::write::replace_file;
use twclear_web::{Options, Serving};

use crate::interrupt;
use crate::output::note;

/// They run until this is dropped.
pub(super) struct Consoles {
    member: Serving,
    operator: Serving,
    stop: Option<oneshot::Sender<()>>,
    gateway: Option<JoinHandle<()>>,
}

impl Consoles {
    pub(super) fn start(
        host: &Path,
        monitor: Monitor,
        member: &Path,
        files: &Path,
    ) -> Result<Self> {
        let mut options = Options::new(SocketAddr::from(([127, 0, 0, 1], 0)));
        let operator = twclear_web::serve_host(host, monitor, &options)?;
        // A market that has been moved to a new day has no prices, and so no parameters, yet.
        if let Ok(parameters) = House::open(host)?.books()?.portfolio_parameters() {
            let file = options.parameters.insert(files.join("span.xml"));
            replace_file(file, |to| parameters.write_xml(to))?;
        }
        let (folder, (stop, stopped)) = (member.to_owned(), oneshot::channel());
        let member = twclear_web::serve_member(member, &options)?;
        let gateway = std::thread::spawn(move || {
            let until = async {
                tokio::select! {
                    () = interrupt::wait() => {}
                    _ = stopped => {}
                }
            };
            // If another gateway serves the folder, the console uses that one.
            if let Err(error) = twclear_member::serve(&folder, Default::default(), |_| {}, until) {
                note!("note: {error}");
            }
        });
        Ok(Self { member, operator, stop: Some(stop), gateway: Some(gateway) })
    }

    /// Lines with links that log a browser in.
    pub(super) fn links(&self) -> String {
        let [member, operator] = [&self.member, &self.operator].map(Serving::login_url);
        format!("console on {member}\noperator's console on {operator}")
    }
}

impl Drop for Consoles {
    fn drop(&mut self) {
        drop(self.stop.take());
        self.gateway.take().map(JoinHandle::join);
    }
}
