//! What a command that keeps running needs: a log, the time, and a way to be stopped.

use std::fmt;

use jiff::Timestamp;
use jiff::tz::Offset;
use tracing::{Event, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;
use twclear_language::Language;

use crate::interrupt;

const TAIPEI: Offset = Offset::constant(8);

/// The time in Taipei, whatever the machine's zone, to the millisecond.
pub(crate) fn taipei_now() -> String {
    format!("{:.3}", Timestamp::now().display_with_offset(TAIPEI))
}

/// A moment as a clock in Taipei showed it.
pub(crate) fn taipei_time(unix_seconds: u32) -> Option<String> {
    let moment = Timestamp::from_second(unix_seconds.into()).ok()?;
    Some(TAIPEI.to_datetime(moment).strftime("%Y-%m-%d %H:%M:%S").to_string())
}

/// Logs to standard error. `TWCLEAR_LOG` may name another level than `usual`.
pub(crate) fn start_log(usual: tracing::Level) {
    let level = std::env::var("TWCLEAR_LOG").ok().and_then(|level| level.parse().ok());
    let timer: fn(&mut Writer<'_>) -> fmt::Result = |writer| writer.write_str(&taipei_now());
    let log = tracing_subscriber::fmt().with_writer(std::io::stderr).with_timer(timer);
    // It fails only if a log has been started already.
    let _ = log
        .with_target(false)
        .log_internal_errors(false)
        .with_max_level(level.unwrap_or(usual))
        .map_event_format(InEnglish)
        .try_init();
}

/// A log is searched by programs, so it keeps to one language, whoever's request is at work.
struct InEnglish<F>(F);

impl<S, N, F> FormatEvent<S, N> for InEnglish<F>
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
    F: FormatEvent<S, N>,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        writer: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        Language::English.speak(|| self.0.format_event(context, writer, event))
    }
}

/// Completes on Ctrl-C or SIGTERM. It listens from this call on, not from the first poll, so that
/// a signal during start-up is kept until the server can act on it.
pub(crate) fn stop_signal() -> impl Future<Output = ()> {
    if let Err(error) = interrupt::defer("stopping; a second signal stops at once") {
        // The signals then still end the process, which loses nothing.
        tracing::warn!("cannot listen for signals: {error}");
    }
    interrupt::wait()
}
