//! `twclear host serve`.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::Result;
use twclear_host::{Monitor, ServeOptions};
use twclear_language::Language;
use twclear_mts::Cipher;
use twclear_net::ServerTls;

use crate::http::{Http, say_ready};
use crate::trace::Recorder;
use crate::{arguments, process};

#[derive(clap::Args)]
pub(crate) struct Serve {
    /// The host's folder.
    dir: PathBuf,
    /// The sign-on address. Port 0 picks a free one.
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7100", value_parser = arguments::listen_address)]
    listen: SocketAddr,
    /// des- or idea-, with ecb, cbc, cfb or ofb.
    #[arg(long, default_value = "idea-cbc")]
    cipher: Cipher,
    /// The port that members send on. The default is any that is free.
    #[arg(long, value_name = "PORT")]
    send_port: Option<u16>,
    /// The port that members receive on. The default is any that is free.
    #[arg(long, value_name = "PORT")]
    receive_port: Option<u16>,
    /// The address to name for those two ports, behind NAT; 0.0.0.0 is the one that was dialled.
    #[arg(long, value_name = "IPV4")]
    advertise: Option<Ipv4Addr>,
    /// Put all three ports inside TLS, with this PEM certificate chain.
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The PEM private key of that certificate.
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Add every frame, deciphered, to this file. `twclear trace` reads it.
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    http: Http,
}

impl Serve {
    pub(super) fn run(self) -> Result<()> {
        process::start_log(tracing::Level::INFO);
        let mut options = ServeOptions::new(self.listen);
        (options.cipher, options.advertise) = (self.cipher, self.advertise);
        options.data_ports = [self.send_port, self.receive_port].map(Option::unwrap_or_default);
        if let Some((chain, key)) = self.tls_cert.zip(self.tls_key) {
            options.tls = Some(ServerTls::from_pem_files(&chain, &key)?);
        }
        options.tap = self.trace.as_deref().map(Recorder::tap).transpose()?;
        let web = self.http.options().map(|http| {
            twclear_web::serve_host(
                &self.dir,
                options.monitor.insert(Monitor::default()).clone(),
                &http,
            )
        });
        let web = web.transpose()?;
        let ready = |address| say_ready(address, web.as_ref());
        // What a server words goes into its log.
        let serve = || twclear_host::serve(&self.dir, options, ready, process::stop_signal());
        Ok(Language::English.speak(serve)?)
    }
}
