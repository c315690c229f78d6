//! Letting a command finish what it has begun when it is told to stop.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::SetOnce;

use crate::output::note;

static HAS_COME: SetOnce<()> = SetOnce::const_new();

/// From now on the first Ctrl-C or SIGTERM is only noted, with these words. A second one exits.
/// Calling it again changes nothing: two listeners would take one signal for two.
pub(crate) fn defer(words: &'static str) -> io::Result<()> {
    static IS_DEFERRED: AtomicBool = AtomicBool::new(false);
    if IS_DEFERRED.swap(true, Ordering::Relaxed) {
        return Ok(());
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let listen = |kind| {
        let _context = runtime.enter();
        signal(kind)
    };
    let (mut interrupt, mut terminate) =
        (listen(SignalKind::interrupt())?, listen(SignalKind::terminate())?);
    let watch = async move {
        loop {
            tokio::select! {
                _ = interrupt.recv() => {}
                _ = terminate.recv() => {}
            }
            if HAS_COME.set(()).is_err() {
                std::process::exit(1);
            }
            note!("{words}");
        }
    };
    std::thread::Builder::new().spawn(move || runtime.block_on(watch)).map(drop)
}

pub(crate) fn has_come() -> bool {
    HAS_COME.initialized()
}

/// Completes once the signal has come, however long ago.
pub(crate) async fn wait() {
    HAS_COME.wait().await;
}
